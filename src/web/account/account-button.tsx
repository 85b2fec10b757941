import { CircleUser } from 'lucide-preact';
import type { JSX } from 'preact';
import { authorName } from '../names.js';
import { client } from '../node.js';
import { closeDialog, Failure, Form, showDialog, useAction } from '../shell/dialog.js';
import { attempt, tell } from '../shell/notices.js';
import { AccountFields, SignIn } from './sign-in.js';

export function offerSignIn(): void {
  showDialog('Your account', <SignIn />);
}

export function isOperator(): boolean {
  return client.account.value !== undefined && 'token' in (client.credentials.value ?? {});
}

export function AccountButton(): JSX.Element {
  const account = client.account.value;
  const name = account && (isOperator() ? authorName(account.id) : account.name);
  return (
    <button
      class="quiet account"
      onClick={() => (name === undefined ? offerSignIn() : showDialog(name, <Settings />))}
    >
      <CircleUser /> <span class="label clipped">{name ?? 'Sign in'}</span>
    </button>
  );
}

function Settings(): JSX.Element {
  const signOut = (): void => {
    closeDialog();
    attempt(() => client.signOut());
  };
  return (
    <>
      <button onClick={signOut}>Sign out</button>
      {isOperator() ? <NewAccount /> : <NewPassword />}
    </>
  );
}

function NewPassword(): JSX.Element {
  const action = useAction();
  const submit = async (field: (name: string) => string): Promise<void> => {
    await client.changePassword(field('password'));
    closeDialog();
    tell('The password is changed.');
  };
  return (
    <Form action={action} submit={submit}>
      <h3>Change your password</h3>
      <label>
        New password <input name="password" type="password" required autocomplete="new-password" />
      </label>
      <p class="hint">This signs you out on every other device.</p>
      <Failure of={action} />
      <button class="primary">Change it</button>
    </Form>
  );
}

function NewAccount(): JSX.Element {
  const action = useAction();
  const submit = async (field: (name: string) => string): Promise<void> => {
    const { name } = await client.createAccount(field('name').trim(), field('password'));
    closeDialog();
    tell(`${name} can now sign in at any node.`);
  };
  return (
    <Form action={action} submit={submit}>
      <h3>Make an account for someone</h3>
      <AccountFields isNew />
      <Failure of={action} />
      <button class="primary">Make it</button>
    </Form>
  );
}
