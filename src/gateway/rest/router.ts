// Finds the route for a URL. Tree paths are kept as they were sent, so the URL is read raw.
import { NAME_LENGTH_MAX } from '../../runtime/limits.js';
import { badRequest, notFound, RestError } from './errors.js';
import type { Headers } from './exchange.js';
import type { Route } from './route.js';
import {
  ACCOUNT_ROUTES,
  firstSegmentOf,
  MANAGEMENT_ROUTES,
  PUBLIC_ROUTES,
  RESERVED_NAMES,
  ROUTES,
} from './table.js';

export const PREFIXES = { accounts: '/api/auth', data: '/api/v1', public: '/orgs/{slug}' } as const;

/** The management routes' shorter paths. */
export const SHORT_PREFIXES = [
  ...new Set(MANAGEMENT_ROUTES.map((each) => `/api/${firstSegmentOf(each)}`)),
];

/** A wrong method on one of these is as unknown as a wrong path. */
const TAGS_WITHOUT_405: readonly Route['tag'][] = ['Documents', 'Assets', 'Versions', 'Labels'];

export interface Address {
  readonly realm: 'accounts' | 'private' | 'public';
  readonly routes: readonly Route[];
  /** Of a public route's organisation. */
  readonly slug?: string;
  /** What follows the prefix. */
  readonly rest: string;
  readonly query: string;
}

export interface Match {
  readonly route: Route;
  readonly params: Readonly<Record<string, string>>;
}

/** `undefined` if the URL is none of the API's. */
export function addressOf(url: string): Address | undefined {
  const [, path = '', query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(url) ?? [];
  const [, slug, below = ''] = /^(?:\/api\/v1)?\/orgs\/([^/]+)(\/.*)?$/s.exec(path) ?? [];
  if (slug !== undefined)
    return { realm: 'public', routes: PUBLIC_ROUTES, slug, rest: below, query };
  const isUnder = (prefix: string): boolean => `${path}/`.startsWith(`${prefix}/`);
  const after = (prefix: string): Pick<Address, 'rest' | 'query'> => ({
    rest: path.slice(prefix.length),
    query,
  });
  if (isUnder(PREFIXES.data)) return { realm: 'private', routes: ROUTES, ...after(PREFIXES.data) };
  if (isUnder(PREFIXES.accounts))
    return { realm: 'accounts', routes: ACCOUNT_ROUTES, ...after(PREFIXES.accounts) };
  return SHORT_PREFIXES.some(isUnder)
    ? { realm: 'private', routes: MANAGEMENT_ROUTES, ...after('/api') }
    : undefined;
}

/** The first path that fits decides. `headers` are told which methods that takes. */
export function match({ routes, rest }: Address, method: string, headers: Headers): Match {
  const segments = rest.split('/').slice(1);
  for (const { path, tag } of routes) {
    const params = paramsOf(path, segments);
    if (params === undefined) continue;
    const siblings = routes.filter((each) => each.path === path);
    const route = siblings.find((each) => each.method === (method === 'HEAD' ? 'GET' : method));
    if (route !== undefined) return { route, params };
    if (TAGS_WITHOUT_405.includes(tag) && path.startsWith('/{')) throw notFound();
    headers.allow = siblings.map((each) => each.method).join(', ');
    throw methodNotAllowed();
  }
  throw notFound();
}

export function methodNotAllowed(): RestError {
  return new RestError(405, 'Method not allowed');
}

/** An empty parameter is an absent one. */
export function queryOf({ query }: Address): object {
  return Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value !== ''));
}

function paramsOf(
  pattern: string,
  segments: readonly string[],
): Record<string, string> | undefined {
  const parts = pattern.split('/').slice(1);
  const takesRest = parts.at(-1) === '{path}';
  const fixed = takesRest ? parts.slice(0, -1) : parts;
  const rest = segments.slice(fixed.length);
  if (!takesRest && rest.join('/') !== '') return undefined;
  const fits = (part: string, segment = ''): boolean =>
    part.startsWith('{') ? segment !== '' : part === segment;
  if (!fixed.every((part, index) => fits(part, segments[index]))) return undefined;

  const params: Record<string, string> = takesRest ? { path: `/${rest.join('/')}` } : {};
  fixed.forEach((part, index) => {
    const segment = segments[index] ?? '';
    // No id needs decoding, and a malformed one is just unknown.
    if (part.startsWith('{'))
      params[part.slice(1, -1)] = part === '{id}' ? segment : decoded(segment);
  });
  const { collection, tree = collection ?? '' } = params;
  if (collection !== undefined && RESERVED_NAMES.has(collection)) return undefined;
  if (tree.length > NAME_LENGTH_MAX)
    throw badRequest(`A name has at most ${NAME_LENGTH_MAX} characters`);
  return params;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw badRequest('The URL is not percent-encoded UTF-8');
  }
}
