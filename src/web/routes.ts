// Every view has a URL. It lies in the fragment, so any path prefix and any node can serve it.
import { signal } from '@preact/signals';

export const PANELS = ['links', 'refs', 'history', 'conflicts', 'authors'] as const;

export type Panel = (typeof PANELS)[number];

export interface WorkRoute {
  readonly page: 'work';
  readonly id: number;
  readonly revision?: number | undefined;
  readonly panel?: Panel | undefined;
  /** A text, or the end of a link, that is to be shown. */
  readonly find?: string | undefined;
  readonly link?: number | undefined;
}

export type Route =
  | { readonly page: 'home' | 'federation' | 'unknown' }
  | WorkRoute
  | { readonly page: 'compare'; readonly left: number; readonly right: number };

export const route = signal(routeOf(location.hash));

addEventListener('hashchange', () => (route.value = routeOf(location.hash)));

export function hrefOf(to: Route): string {
  if (to.page === 'compare') return `#/compare/${to.left}/${to.right}`;
  if (to.page !== 'work') return to.page === 'federation' ? '#/federation' : '#/';
  const query = new URLSearchParams();
  for (const name of ['panel', 'find', 'link'] as const) {
    if (to[name] !== undefined) query.set(name, String(to[name]));
  }
  const revision = to.revision === undefined ? '' : `/revision/${to.revision}`;
  return `#/work/${to.id}${revision}${query.size > 0 ? `?${query}` : ''}`;
}

export function workHref(id: number, more: Partial<WorkRoute> = {}): string {
  return hrefOf({ page: 'work', id, ...more });
}

export function go(to: Route, { replaces = false } = {}): void {
  const href = hrefOf(to);
  if (replaces) history.replaceState(null, '', href);
  else if (href !== location.hash) history.pushState(null, '', href);
  route.value = to;
}

function routeOf(hash: string): Route {
  const [, path = '', search = ''] = /^#?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  if (path === '' || path === '/') return { page: 'home' };
  if (path === '/federation') return { page: 'federation' };
  const [, left, right] = /^\/compare\/(\d{1,16})\/(\d{1,16})$/.exec(path) ?? [];
  if (right !== undefined) return { page: 'compare', left: Number(left), right: Number(right) };
  const [, id, revision] = /^\/work\/(\d{1,16})(?:\/revision\/(\d{1,15}))?$/.exec(path) ?? [];
  if (id === undefined) return { page: 'unknown' };
  const query = new URLSearchParams(search);
  return {
    ...{ page: 'work', id: Number(id), revision: numberIn(revision) },
    panel: PANELS.find((name) => name === query.get('panel')),
    find: query.get('find') ?? undefined,
    link: numberIn(query.get('link') ?? undefined),
  };
}

function numberIn(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text);
}
