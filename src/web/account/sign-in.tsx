import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { XudanuError } from '../../client/index.js';
import { client, staysSignedIn } from '../node.js';
import { closeDialog, Failure, Form, useAction } from '../shell/dialog.js';

const WAYS = { 'sign-in': 'Sign in', create: 'New account', operator: 'Operator' } as const;

type Way = keyof typeof WAYS;

export function SignInPage(): JSX.Element {
  return (
    <div class="centered">
      <h1>This library is for its members</h1>
      <div class="sign-in-card">
        <SignIn ways={['sign-in', 'operator']} />
      </div>
    </div>
  );
}

export function SignIn({
  ways = ['sign-in', 'create', 'operator'],
}: {
  readonly ways?: readonly Way[];
}): JSX.Element {
  const way = useSignal<Way>('sign-in');
  const action = useAction();
  const submit = async (field: (name: string) => string): Promise<void> => {
    staysSignedIn.value = field('stays') !== '';
    await enter(way.value, field('name').trim(), field('password'));
    closeDialog();
  };
  const choose = (chosen: Way): void => {
    way.value = chosen;
    action.failure.value = undefined;
  };
  return (
    <>
      <div class="segments">
        {ways.map((each) => (
          <button key={each} aria-pressed={way.value === each} onClick={() => choose(each)}>
            {WAYS[each]}
          </button>
        ))}
      </div>
      <Form action={action} submit={submit}>
        {way.value === 'operator' ? (
          <TokenField />
        ) : (
          <AccountFields isNew={way.value === 'create'} />
        )}
        {way.value !== 'operator' && (
          <label class="check">
            <input type="checkbox" name="stays" /> Stay signed in on this device
          </label>
        )}
        <Failure of={action} />
        <button class="primary">{action.isBusy.value ? 'Checking…' : 'Continue'}</button>
      </Form>
    </>
  );
}

export function AccountFields({ isNew }: { readonly isNew: boolean }): JSX.Element {
  return (
    <>
      <label>
        Name{' '}
        <input
          name="name"
          required
          autofocus
          autocomplete="username"
          autocapitalize="off"
          maxlength={64}
        />
      </label>
      <label>
        Password{' '}
        <input
          name="password"
          type="password"
          required
          autocomplete={isNew ? 'new-password' : 'current-password'}
        />
      </label>
      {isNew && (
        <p class="hint">
          Use several unrelated words. The password never leaves this browser, and nobody can reset
          it.
        </p>
      )}
    </>
  );
}

function TokenField(): JSX.Element {
  return (
    <>
      <label>
        Token <input name="password" type="password" required autocomplete="off" />
      </label>
      <p class="hint">
        It is in <code>admin.token</code>, in this node's data directory.
      </p>
    </>
  );
}

async function enter(way: Way, name: string, password: string): Promise<void> {
  try {
    if (way === 'operator') await client.signInAsOperator(password);
    else if (way === 'create') await client.createAccount(name, password);
    else await client.signIn(name, password);
  } catch (error) {
    const isWrong =
      error instanceof XudanuError &&
      ['lock_failed', 'not_found'].includes(error.code) &&
      !error.message.includes('try again');
    if (way === 'create' && error instanceof XudanuError && error.code === 'not_authorized') {
      throw new Error('on this node only the operator makes accounts', { cause: error });
    }
    if (!isWrong) throw error;
    throw new Error(
      way === 'operator' ? "that is not this node's token" : 'that name and password do not match',
      { cause: error },
    );
  }
}
