// Who sent a request, and in which organisation it acts.
import type { Hash } from '../../ledger/hash.js';
import type { Cookie } from '../../node/publishing/credentials.js';
import type { Agent } from '../../node/publishing/pen.js';
import { bearerOf } from '../http/http-callers.js';
import type { Session } from '../sessions.js';
import { forbidden, unauthorized } from './errors.js';
import type { RestRequest, Services } from './exchange.js';

export const COOKIE_NAME = 'better-auth.session_token';
const COOKIE_VALUES = /(?:^|;)\s*better-auth\.session_token=([^;\s]*)/g;
const COOKIES_TRIED_MAX = 8;

export interface RestCaller extends Agent {
  /** The account, or the one that made the API key. */
  readonly user: Hash;
  /** An API key is bound to its organisation, and has none. */
  readonly switchTo: ((owner: Hash) => void) | undefined;
}

/** The organisations that v2 sessions have switched to, and for which account. */
const switched = new WeakMap<Session, { account: Hash; owner: Hash }>();

export function authenticate(services: Services, request: RestRequest): RestCaller {
  const bearer = bearerOf(request) ?? '';
  const caller =
    byKey(services, bearer) ?? byTicket(services, bearer) ?? byCookie(services, request);
  if (caller === undefined) throw unauthorized();
  return caller;
}

/** A browser sends it with any page's requests, so it counts only for pages that are trusted. */
export function cookieOf({ node }: Services, request: RestRequest): Cookie | undefined {
  const values = [...(request.headers.cookie ?? '').matchAll(COOKIE_VALUES)];
  const cookie = values
    .slice(0, COOKIES_TRIED_MAX)
    .map(([, value = '']) => node.publishing.credentials.cookieOf(value))
    .find((each) => each !== undefined);
  if (cookie !== undefined && request.isCrossSite) throw crossSite();
  return cookie;
}

export function crossSite(): Error {
  return forbidden('a page of another origin must use an API key; see --allow-origin');
}

function byKey({ node }: Services, secret: string): RestCaller | undefined {
  const { credentials, organisations } = node.publishing;
  const agent = credentials.holderOfKey(secret);
  const user = agent && organisations.of(agent.owner).keyOf(agent.author)?.user;
  return agent && user ? { ...agent, user, switchTo: undefined } : undefined;
}

/** A client that signs in over v2 never shows the node its password. */
function byTicket({ node, sessions }: Services, ticket: string): RestCaller | undefined {
  const session = sessions.withTicket(ticket);
  const { accounts } = node.access;
  const account = session && accounts.readerOf(session.id);
  if (!session || !account) return undefined;
  if (!node.room.isFull) {
    // It writes the operator's account on first use.
    accounts.authorOf(session.id);
    node.publishing.organisations.establish(account);
  }
  const chosen = switched.get(session);
  const owner = chosen?.account === account ? chosen.owner : account;
  const switchTo = (next: Hash): void => void switched.set(session, { account, owner: next });
  return { owner, author: account, user: account, switchTo };
}

function byCookie(services: Services, request: RestRequest): RestCaller | undefined {
  const cookie = cookieOf(services, request);
  if (cookie === undefined) return undefined;
  const { account, owner } = cookie;
  const switchTo = (next: Hash): void =>
    services.node.publishing.credentials.keep({ ...cookie, owner: next });
  return { owner, author: account, user: account, switchTo };
}
