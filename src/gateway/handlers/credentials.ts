// Turns what a client offers into a signature by an account's key.
import type { z } from 'zod';
import type { Purpose } from '../../access/challenge.js';
import type { Proof } from '../../access/club-bodies.js';
import type { Hash } from '../../ledger/hash.js';
import type { Identity } from '../../ledger/identity.js';
import { lockFailed } from '../../node/accounts.js';
import { ProtocolError } from '../protocol/errors.js';
import type { credential } from '../protocol/shapes.js';
import type { Caller } from './handlers.js';

export type Credential = z.output<typeof credential>;

export interface Proved {
  readonly account: Hash;
  readonly proof: Proof;
}

/** `undefined` for a club that nobody can sign in to with a key. */
export function accountWith({ node }: Caller, id: number): Hash | undefined {
  const model = node.access.clubs.modelOf(node.access.clubs.get(id));
  return model?.isAccount === true && !model.isApiKey ? model.subject : undefined;
}

/** The first of these accounts that a credential opens. Use the proof at once. */
export async function prove(
  caller: Caller,
  accounts: readonly Hash[],
  purpose: Purpose,
  given: Credential,
): Promise<Proved> {
  const { node, sessions, session, visitor } = caller;
  const { nonce } = session;
  session.nonce = undefined;
  const excuse = sessions.signInLimit.count(visitor.address);
  for (const account of accounts) {
    const proofs = await proofsFrom(caller, account, purpose, given, nonce);
    const proof = proofs.find((each) =>
      node.access.accounts.clubOf(account).isProved(purpose, each),
    );
    if (proof === undefined) continue;
    excuse();
    checkStillLive(caller, session);
    return { account, proof };
  }
  throw lockFailed();
}

async function proofsFrom(
  { node, sessions, visitor }: Caller,
  account: Hash,
  purpose: Purpose,
  given: Credential,
  nonce: string | undefined,
): Promise<Proof[]> {
  if (given.type === 'response')
    return nonce === undefined ? [] : [{ nonce, signature: given.signature }];
  if (given.type !== 'password' || given.password === '') return [];
  const { accounts } = node.access;
  const keys: Identity[] = [];
  for (const { salt } of accounts.clubOf(account).currentKeys()) {
    keys.push(await sessions.passwords.keyOf(visitor.address, given.password, salt));
  }
  return keys.map((key) => accounts.proofBy(key, account, purpose));
}

/** Returns the account's id. */
export function signIn({ node, sessions, session }: Caller, account: Hash, proof: Proof): number {
  const { accounts, clubs } = node.access;
  accounts.grant(account, proof);
  sessions.logOut(session);
  accounts.signIn(session.id, account);
  return (session.club = clubs.idOf(account));
}

/** The socket may have closed while a password was being worked on. */
export function checkStillLive({ sessions }: Caller, session: Caller['session']): void {
  if (!sessions.isLive(session))
    throw new ProtocolError('session_not_found', 'the session has ended');
}
