import { randomBytes } from 'node:crypto';
import type { AccountKey } from '../../access/challenge.js';
import { SALT_BYTES } from '../../access/key-derivation.js';
import type { Hash } from '../../ledger/hash.js';
import type { Identity } from '../../ledger/identity.js';
import { BUILT_IN_CLUBS } from '../../node/clubs.js';
import { ProtocolError } from '../protocol/errors.js';
import type { PayloadOf } from '../protocol/operations.js';
import { checkStillLive, prove, signIn } from './credentials.js';
import type { Caller, HandlersFor } from './handlers.js';
import { VOID } from './results.js';

type Secret = Pick<PayloadOf<'account_create'>, 'password' | 'public_key' | 'salt'>;

export const accountHandlers: HandlersFor<'account_'> = {
  async account_create(caller, { name, ...secret }) {
    const { node, sessions, session, visitor } = caller;
    const isAdmin = node.access.isAdmin(session.id);
    if (visitor.access !== 'write' && !isAdmin) {
      throw new ProtocolError('not_authorized', 'on this node only the operator makes accounts');
    }
    node.access.clubs.checkFree(name);
    if (!isAdmin && secret.password) sessions.signInLimit.count(visitor.address);
    const { key, salt } = await newKeyOf(caller, secret);
    return { type: 'id', value: node.access.clubs.createAccount(name, { key, salt }) };
  },

  async account_change_password(caller, { credential, ...secret }) {
    const { node, sessions, session } = caller;
    const { accounts } = node.access;
    const account = accountOf(caller);
    if (secret.password) sessions.signInLimit.count(caller.visitor.address);
    const { key, salt, pair } = await newKeyOf(caller, secret);
    const { proof } = await prove(
      caller,
      [account],
      { purpose: 'change-key', key, salt, via: node.id },
      credential,
    );
    accounts.changeKey(account, { key, salt }, proof);
    sessions.logOut(session);
    if (pair !== undefined)
      signIn(caller, account, accounts.proofBy(pair, account, accounts.signInHere));
    return VOID;
  },

  account_grants: (caller) => ({
    type: 'node_ids',
    value: caller.node.access.accounts.grantsOf(accountOf(caller)),
  }),
};

function accountOf({ node, session }: Caller): Hash {
  const account = node.access.accounts.readerOf(session.id);
  if (account !== null && session.club !== BUILT_IN_CLUBS.admin) return account;
  throw new ProtocolError('not_authorized', 'sign in to an account first');
}

/** With a password the node has the whole pair, for as long as the request lasts. */
export async function newKeyOf(
  caller: Caller,
  secret: Secret,
): Promise<AccountKey & { pair?: Identity }> {
  const {
    session,
    sessions: { passwords },
  } = caller;
  const { password, public_key: key, salt } = secret;
  if (typeof password !== 'string' && key && salt) return { key, salt };
  if (typeof password !== 'string' || key || salt) {
    throw new ProtocolError(
      'invalid_argument',
      'give a password, or else a public_key with its salt',
    );
  }
  await passwords.checkStrong(caller.visitor.address, password);
  const newSalt = randomBytes(SALT_BYTES).toString('hex');
  const pair = await passwords.keyOf(caller.visitor.address, password, newSalt);
  checkStillLive(caller, session);
  return { key: pair.id, salt: newSalt, pair };
}
