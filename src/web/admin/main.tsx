// The page at /admin, where an invite's link leads. It signs in, joins, and makes API keys.
import '../styles/index.css';
import '../styles/admin.css';
import { signal, useSignal } from '@preact/signals';
import { type JSX, render } from 'preact';
import { plainWords } from '../plain-words.js';
import { Failure, Form, useAction } from '../shell/dialog.js';
import { ThemeButton } from '../shell/theme.js';
import { type Account, ask, readAccount } from './api.js';
import { Keys } from './keys.js';

/** A string says why it cannot be read. */
const account = signal<Account | string | null | undefined>(undefined);
const token = signal(tokenInAddress());

function tokenInAddress(): string | undefined {
  return /^#\/accept\/(\w+)$/.exec(location.hash)?.[1];
}

async function refresh(): Promise<void> {
  account.value = await readAccount().catch(plainWords);
}

function Page(): JSX.Element {
  const { value } = account;
  return (
    <main class="centered admin">
      <h1>{token.value === undefined ? 'Your organisation' : 'You are invited'}</h1>
      <div class="sign-in-card">
        {typeof value === 'string' && (
          <p role="alert" class="failure">
            {value}
          </p>
        )}
        {value === null && <SignIn />}
        {typeof value === 'object' && value !== null && <SignedIn {...value} />}
      </div>
      <p class="hint">
        <a href="docs">REST API</a> · <a href="./">Library</a>
      </p>
      <ThemeButton />
    </main>
  );
}

function SignIn(): JSX.Element {
  const isNew = useSignal(false);
  const action = useAction();
  const submit = async (field: (name: string) => string): Promise<void> => {
    const body = { email: field('email'), password: field('password'), name: field('name') };
    await ask('POST', `auth/${isNew.value ? 'sign-up' : 'sign-in'}/email`, body);
    await refresh();
  };
  return (
    <>
      <div class="segments">
        <button aria-pressed={!isNew.value} onClick={() => (isNew.value = false)}>
          Sign in
        </button>
        <button aria-pressed={isNew.value} onClick={() => (isNew.value = true)}>
          New account
        </button>
      </div>
      <Form action={action} submit={submit}>
        {isNew.value && (
          <label>
            Name <input name="name" required autocomplete="name" />
          </label>
        )}
        <label>
          Email <input name="email" required autocomplete="username" autocapitalize="off" />
        </label>
        <label>
          Password{' '}
          <input
            name="password"
            type="password"
            required
            autocomplete={isNew.value ? 'new-password' : 'current-password'}
          />
        </label>
        {isNew.value && <p class="hint">Use several unrelated words. Nobody can reset it.</p>}
        <Failure of={action} />
        <button class="primary">{action.isBusy.value ? 'Checking…' : 'Continue'}</button>
      </Form>
    </>
  );
}

function SignedIn({ me, orgs, keys }: Account): JSX.Element {
  const action = useAction();
  const switchTo = (orgId: string): Promise<void> => ask('PUT', 'v1/org', { orgId }).then(refresh);
  const accept = async (): Promise<void> => {
    const { orgId } = await ask<{ orgId: string }>('POST', 'v1/invites/accept', {
      token: token.value,
    });
    history.replaceState(null, '', location.pathname);
    await switchTo(orgId);
    token.value = undefined;
  };
  return (
    <>
      <div class="banner">
        <p>{me.user.email}</p>
        <button onClick={() => action.run(() => ask('POST', 'auth/sign-out').then(refresh))}>
          Sign out
        </button>
      </div>
      <Failure of={action} />
      {token.value !== undefined ? (
        <button class="primary" onClick={() => action.run(accept)}>
          Accept the invite
        </button>
      ) : (
        <>
          <label>
            Organisation
            <select
              value={me.org.id}
              onChange={({ currentTarget: { value } }) => action.run(() => switchTo(value))}
            >
              {orgs.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
            </select>
          </label>
          <p class="hint">
            Your role is {me.org.role}. What it makes public is under{' '}
            <code>/orgs/{me.org.slug}</code>.
          </p>
          <Keys key={me.org.id} keys={keys} changed={refresh} />
        </>
      )}
    </>
  );
}

addEventListener('hashchange', () => (token.value = tokenInAddress()));
render(<Page />, document.getElementById('app') ?? document.body);
void refresh();
