// Takes a request from its URL to its answer.
import type { Reader } from '../../node/publishing/publishing.js';
import { messageOf } from '../../runtime/log.js';
import { spelledOut } from '../protocol/exact-json.js';
import { Call } from './call.js';
import { authenticate, crossSite } from './callers.js';
import { badRequest, forbidden, found, notFound, RestError, restErrorOf } from './errors.js';
import type { Headers, RestRequest, RestResponse, Services } from './exchange.js';
import { Bytes, isConditional, type Route } from './route.js';
import { type Address, addressOf, match, methodNotAllowed, PREFIXES, queryOf } from './router.js';

const PRIVATE = 'private, no-store';
const PUBLIC = 'public, max-age=60, stale-while-revalidate=86400';

/** It never rejects. Send the answer only once all that has happened is flushed. */
export async function answer(services: Services, request: RestRequest): Promise<RestResponse> {
  const address = addressOf(request.url);
  const isPublic = address?.realm === 'public';
  const headers: Headers = { 'cache-control': isPublic ? 'no-store' : PRIVATE };
  try {
    const reader = admit(services, request, found(address), headers);
    const { route, params } = match(found(address), request.method, headers);
    const query = queryOf(found(address));
    checkConditions(route, request, query);
    const call = new Call(services, request, reader);
    call.status = route.status ?? 200;
    const value = await route.handle(call, params, query);
    const head = {
      status: call.status,
      headers: { ...call.headers, 'cache-control': isPublic ? PUBLIC : PRIVATE },
    };
    if (value instanceof Bytes) return { ...head, bytes: value.representation };
    return { ...head, json: spelledOut(value) };
  } catch (error) {
    const { status, message, particulars } = restErrorOf(error) ?? unexpected(services, error);
    if (status === 401) headers['www-authenticate'] = 'Bearer';
    // The library behind WREN's account routes calls it `message`.
    const alias = address?.realm === 'accounts' ? { message } : {};
    return { status, headers, json: JSON.stringify({ error: message, ...alias, ...particulars }) };
  }
}

/** Says who is asking, before any route is looked for. */
function admit(
  services: Services,
  request: RestRequest,
  address: Address,
  headers: Headers,
): Reader | undefined {
  const { publishing } = services.node;
  publishing.checkServed();
  if (address.realm === 'private') return authenticate(services, request);
  if (address.realm === 'accounts') {
    if (request.isCrossSite && request.method === 'POST') throw crossSite();
    return undefined;
  }
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    if (!request.url.startsWith(PREFIXES.data)) throw notFound();
    headers.allow = 'GET';
    throw methodNotAllowed();
  }
  if (request.visitor.access === 'none')
    throw forbidden('on this node it takes an account to read');
  const owner = found(publishing.organisations.withSlug(address.slug ?? ''));
  if (/^\/tree\/?$/.test(address.rest)) throw badRequest('tree is required');
  return { owner, author: null };
}

/** A write must not pass over a condition in silence. */
function checkConditions(route: Route, { headers }: RestRequest, query: object): void {
  const isGiven = 'if-match' in headers || 'ifVersion' in query;
  if (!isGiven || route.method === 'GET' || isConditional(route)) return;
  throw badRequest('Only a write to a document takes If-Match or ifVersion');
}

function unexpected({ log }: Services, error: unknown): RestError {
  // A client that hangs up in the middle of its body is no fault of ours.
  const isHangUp = (error as { code?: unknown } | undefined)?.code === 'ECONNRESET';
  if (!isHangUp) log.error({ err: error }, `a request failed: ${messageOf(error)}`);
  return new RestError(500, "The request failed; see the node's log");
}
