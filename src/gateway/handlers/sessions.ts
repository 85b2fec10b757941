import { timingSafeEqual } from 'node:crypto';
import type { Purpose } from '../../access/challenge.js';
import { PUBLIC_CLUB } from '../../content/terms.js';
import { lockFailed } from '../../node/accounts.js';
import { BUILT_IN_CLUBS } from '../../node/clubs.js';
import { ProtocolError } from '../protocol/errors.js';
import type { PayloadOf } from '../protocol/operations.js';
import type { Result } from '../protocol/results.js';
import type { SESSION_OPERATIONS } from '../protocol/table/sessions.js';
import { digestOf } from '../sessions.js';
import { accountWith, type Credential, prove, signIn } from './credentials.js';
import type { Caller, HandlersOf } from './handlers.js';
import { notAdmitted } from './permissions.js';
import { VOID } from './results.js';

export const sessionHandlers: HandlersOf<typeof SESSION_OPERATIONS> = {
  session_connect(caller) {
    if (!caller.sessions.isLive(caller.session)) caller.session = caller.sessions.begin();
    return { type: 'id', value: caller.session.id };
  },

  session_disconnect({ sessions, session }) {
    sessions.end(session);
    return VOID;
  },

  session_login({ node, session }, { club_id }) {
    node.access.clubs.get(club_id);
    session.candidates = [club_id];
    return VOID;
  },

  session_login_by_name({ node, session }, { club_name }) {
    session.candidates = node.access.clubs.named(club_name);
    if (session.candidates.length === 0)
      throw new ProtocolError('not_found', 'no club has that name');
    return VOID;
  },

  session_login_public: (caller) => ({ type: 'id', value: logInPublic(caller) }),

  async session_authenticate(caller, { club_id, credential }) {
    return { type: 'ids', value: [await authenticate(caller, meant(caller, club_id), credential)] };
  },

  session_challenge(caller, { club_id, ...asked }) {
    const { accounts } = caller.node.access;
    const club_ids = [...meant(caller, club_id)];
    const [id] = club_ids;
    const account = id === undefined ? undefined : accountWith(caller, id);
    if (account === undefined)
      throw new ProtocolError('invalid_argument', 'that club is not an account');
    const club = accounts.clubOf(account);
    const nonce = accounts.newNonce();
    const challenge = [...club.challengeFor(purposeOf(caller, asked), nonce)];
    caller.session.nonce = nonce;
    return {
      type: 'auth_challenge',
      value: { challenge, salts: club.currentKeys().map(({ salt }) => salt), club_ids },
    };
  },

  async session_sign_out(caller, payload) {
    const { node, sessions, session } = caller;
    const { accounts } = node.access;
    const account = session.club === BUILT_IN_CLUBS.admin ? null : accounts.readerOf(session.id);
    const from = payload?.node_id ?? node.id;
    if (from === node.id) {
      if (account !== null) accounts.signOut(account, from, undefined);
      sessions.logOut(session);
      return VOID;
    }
    const { credential } = payload ?? {};
    if (account === null || !credential)
      throw new ProtocolError(
        'not_authorized',
        "signing out of another node takes an account's credential",
      );
    const { proof } = await prove(
      caller,
      [account],
      { purpose: 'sign-out', node: from, via: node.id },
      credential,
    );
    accounts.signOut(account, from, proof);
    return VOID;
  },

  session_ticket: ({ sessions, session }) => ({
    type: 'string',
    value: sessions.ticketOf(session),
  }),

  server_stats: serverInfo,
};

export function serverInfo({ node, sessions, version }: Caller): Result<'server_info'> {
  const value = {
    version,
    session_count: sessions.count,
    work_count: node.reader.count,
    club_count: node.access.clubs.count,
    edition_count: node.hypertext.editions.count,
    is_accepting_connections: sessions.isAccepting,
  };
  return { type: 'server_info', value };
}

export function isOperatorToken({ token }: Pick<Caller, 'token'>, given: string): boolean {
  return (
    token !== undefined &&
    timingSafeEqual(Buffer.from(digestOf(given)), Buffer.from(digestOf(token)))
  );
}

export function logInOperator({
  node,
  sessions,
  session,
}: Pick<Caller, 'node' | 'sessions' | 'session'>): number {
  sessions.logOut(session);
  node.access.accounts.signInOperator(session.id);
  return (session.club = BUILT_IN_CLUBS.admin);
}

function logInPublic(caller: Caller): number {
  if (caller.visitor.access === 'none') throw notAdmitted();
  caller.sessions.logOut(caller.session);
  return (caller.session.club = PUBLIC_CLUB);
}

function meant({ node, session }: Caller, id: number | null | undefined): readonly number[] {
  if (id === null || id === undefined) return session.candidates;
  node.access.clubs.get(id);
  return [id];
}

/** Returns the club that it opened. */
async function authenticate(
  caller: Caller,
  ids: readonly number[],
  given: Credential,
): Promise<number> {
  const { accounts } = caller.node.access;
  if (given.type === 'named')
    throw new ProtocolError('invalid_argument', 'use session_login_by_name, and then a credential');
  if (ids[0] === PUBLIC_CLUB && given.type === 'boo') return logInPublic(caller);
  // The token is too long to guess, so no limit on failures can keep the operator out.
  if (ids[0] === BUILT_IN_CLUBS.admin) {
    if (given.type === 'password' && isOperatorToken(caller, given.password))
      return logInOperator(caller);
    throw lockFailed();
  }
  const candidates = ids.flatMap((id) => accountWith(caller, id) ?? []);
  const { account, proof } = await prove(caller, candidates, accounts.signInHere, given);
  return signIn(caller, account, proof);
}

function purposeOf(
  { node }: Caller,
  asked: Omit<PayloadOf<'session_challenge'>, 'club_id'>,
): Purpose {
  const { purpose, node_id, public_key: key, salt } = asked;
  if (purpose === 'sign-out') return { purpose, node: node_id ?? node.id, via: node.id };
  if (purpose !== 'change-key') return node.access.accounts.signInHere;
  if (key && salt) return { purpose, key, salt, via: node.id };
  throw new ProtocolError('invalid_argument', 'a change of key needs the new public_key and salt');
}
