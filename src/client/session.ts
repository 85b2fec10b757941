import { batch, signal } from '@preact/signals-core';
import type { Connection } from './connection.js';
import { hasCode, XudanuError } from './errors.js';
import { answer, deriveKey, newKey } from './keys.js';
import type { Port } from './operations.js';

const OPERATOR_CLUB = 1001;

export interface Account {
  readonly id: number;
  readonly name: string;
}

/** All that it takes to act as someone. Keep it as you would a password. */
export type Credentials =
  | (Account & { readonly secretKey: string })
  /** An operator's token is sent only to its own node. */
  | { readonly token: string; readonly url: string };

/** Who a client is. It signs in again at each node that it moves to. */
export class Session {
  /** `undefined` for the public. */
  readonly account = signal<Account | undefined>(undefined);
  readonly credentials = signal<Credentials | undefined>(undefined);
  /** By which HTTP requests act as the account. */
  readonly ticket = signal<string | undefined>(undefined);

  /** A sign-in that was under way at a sign-out counts for nothing. */
  private signOutCount = 0;

  constructor(private readonly connection: () => Connection) {}

  /** Whose the drafts are. Unlike `account`, it does not depend on the node. */
  get ownerId(): number | undefined {
    const credentials = this.credentials.peek();
    return credentials && ('token' in credentials ? OPERATOR_CLUB : credentials.id);
  }

  async greet(port: Port): Promise<void> {
    const credentials = this.credentials.peek();
    if (credentials === undefined || ('url' in credentials && credentials.url !== port.url)) {
      await this.enterAsPublic(port);
      return;
    }
    try {
      await this.enter(port, credentials);
    } catch (error) {
      // This node may not have heard of the account. Otherwise its password has been changed.
      if (!hasCode(error, 'club_not_found')) {
        unlessWrongKey(error);
        this.credentials.value = undefined;
      }
      await this.enterAsPublic(port);
    }
  }

  async createAccount(name: string, password: string): Promise<Account> {
    const { secretKey, announced } = await newKey(password);
    const port = await this.connection().ready();
    const id = await port.call('account_create', { name, ...announced });
    // An operator who makes an account for someone stays the operator.
    if (this.account.peek() === undefined) await this.signInWith({ id, name, secretKey });
    return { id, name };
  }

  signIn(name: string, password: string): Promise<Account> {
    return this.change(async (port) => {
      await port.call('session_login_by_name', { club_name: name });
      for (const id of (await port.call('session_challenge', {})).club_ids) {
        for (const salt of (await port.call('session_challenge', { club_id: id })).salts) {
          const credentials = { id, name, secretKey: await deriveKey(password, salt) };
          const account = await this.enter(port, credentials).catch(unlessWrongKey);
          if (account !== undefined) return account;
        }
      }
      throw new XudanuError('lock_failed', 'that is not the password of that account');
    });
  }

  signInAsOperator(token: string): Promise<Account> {
    return this.change((port) => this.enter(port, { token: token.trim(), url: port.url }));
  }

  signInWith(credentials: Credentials): Promise<Account> {
    return this.change((port) => this.enter(port, credentials));
  }

  async changePassword(password: string): Promise<void> {
    const present = this.credentials.peek();
    if (present === undefined || 'token' in present)
      throw new XudanuError('not_authorized', 'sign in to an account first');
    const { secretKey, announced } = await newKey(password);
    const port = await this.connection().ready();
    const { challenge } = await port.call('session_challenge', {
      club_id: present.id,
      purpose: 'change-key',
      ...announced,
    });
    const opening = [
      'xudanu change-key',
      undefined,
      `key ${announced.public_key}`,
      `salt ${announced.salt}`,
    ];
    await port.call('account_change_password', {
      credential: answer(present.secretKey, challenge, opening),
      ...announced,
    });
    this.credentials.value = { ...present, secretKey };
    await this.signInWith({ ...present, secretKey });
  }

  /** It forgets the key at once, whether or not a node can be reached. */
  async signOut({ withdrawsGrant = false } = {}): Promise<void> {
    this.signOutCount++;
    this.become(undefined, undefined, undefined);
    await this.change(async (port) => {
      if (withdrawsGrant) await port.call('session_sign_out');
      await Promise.all([port.call('session_disconnect'), port.call('session_connect')]);
      await this.enterAsPublic(port);
    });
  }

  private async change<Result>(task: (port: Port) => Promise<Result>): Promise<Result> {
    const result = await this.connection().persist(task);
    this.connection().renew('account');
    return result;
  }

  private async enter(port: Port, credentials: Credentials): Promise<Account> {
    const { signOutCount } = this;
    const id = 'token' in credentials ? OPERATOR_CLUB : credentials.id;
    await port.call('session_authenticate', {
      club_id: id,
      credential: await credentialFrom(port, credentials),
    });
    const [name, ticket] = await Promise.all([
      port.call('club_name_by_id', { club_id: id }),
      port.call('session_ticket'),
    ]);
    if (signOutCount === this.signOutCount) this.become({ id, name }, credentials, ticket);
    return { id, name };
  }

  /** Under `--public none` it is refused, and the socket is then good only for signing in. */
  private async enterAsPublic(port: Port): Promise<void> {
    this.become(undefined, this.credentials.peek(), undefined);
    await port.call('session_login_public').catch((error: unknown) => {
      if (!hasCode(error, 'not_authorized')) throw error;
    });
  }

  private become(
    account: Account | undefined,
    credentials: Credentials | undefined,
    ticket: string | undefined,
  ): void {
    batch(() => {
      if (account?.id !== this.account.peek()?.id) this.account.value = account;
      this.credentials.value = credentials;
      this.ticket.value = ticket;
    });
  }
}

async function credentialFrom(
  port: Port,
  credentials: Credentials,
): Promise<{ Password: string } | { ChallengeResponse: number[] }> {
  if ('token' in credentials) return { Password: credentials.token };
  const { challenge } = await port.call('session_challenge', { club_id: credentials.id });
  return answer(credentials.secretKey, challenge, ['xudanu sign-in']);
}

/** A node that only paces sign-ins gives the same code, and says to try again. */
function unlessWrongKey(error: unknown): undefined {
  if (!hasCode(error, 'lock_failed') || error.message.includes('try again')) throw error;
}
