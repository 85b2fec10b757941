import { isIP, isIPv6 } from 'node:net';
import { multiaddr, type Component } from '@multiformats/multiaddr';

const HOST_KINDS = ['ip4', 'ip6', 'dns', 'dns4', 'dns6'] as const;
const HOST_NAME = /^(?=.{1,254}$)[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*\.?$/;
const PORT_MAX = 65_535;
const QUOTED_CHARACTERS_MAX = 200;

export type HostKind = (typeof HOST_KINDS)[number];
export type Carrier = 'tcp' | 'ws' | 'wss';

/** The parts of a multiaddr that this transport can dial or listen on. */
export interface Endpoint {
  readonly hostKind: HostKind;
  readonly host: string;
  readonly port: number;
  readonly carrier: Carrier;
  /** A WebSocket's URL path, with its leading slash. */
  readonly path?: string;
}

/** Each carrier, by the protocols that follow the port. */
const CARRIERS = new Map<string, Carrier>([
  ['', 'tcp'],
  ['ws', 'ws'],
  ['wss', 'wss'],
  ['tls/ws', 'wss'],
]);
const SUFFIXES: Record<Carrier, string> = { tcp: '', ws: '/ws', wss: '/tls/ws' };

export class AddressError extends Error {
  override readonly name = 'AddressError';
}

/** The text may come from a peer, so it is cut short and escaped to keep the message one line. */
export function invalidAddress(text: string, reason: string): AddressError {
  const quoted = JSON.stringify(text.slice(0, QUOTED_CHARACTERS_MAX));
  return new AddressError(`invalid address ${quoted}: ${reason}`);
}

export function readComponents(text: string): Component[] {
  try {
    return multiaddr(text).getComponents();
  } catch {
    throw invalidAddress(text, 'expected a multiaddr such as /ip4/127.0.0.1/tcp/4001');
  }
}

/** Reads a multiaddr that has no /p2p/ part. Errors quote `text`. */
export function readEndpoint(
  text: string,
  components: readonly Pick<Component, 'name' | 'value'>[] = readComponents(text),
): Endpoint {
  const [first, second, ...rest] = components;
  const path = rest.at(-1)?.name === 'http-path' ? rest.pop()?.value : undefined;
  const hostKind = HOST_KINDS.find((kind) => kind === first?.name);
  const carrier = CARRIERS.get(rest.map(({ name }) => name).join('/'));
  if (hostKind === undefined || second?.name !== 'tcp' || carrier === undefined) {
    throw invalidAddress(text, 'expected an IP or DNS host, /tcp/<port>, and perhaps /ws or /wss');
  }
  if (carrier === 'tcp' && path !== undefined) {
    throw invalidAddress(text, 'only a WebSocket address can have a path');
  }
  if (path !== undefined && /\p{Surrogate}/u.test(path))
    throw invalidAddress(text, 'the path is not valid Unicode');
  const host = canonicalHost(hostKind, first?.value ?? '');
  if (host === undefined) throw invalidAddress(text, 'the host is not valid');
  const port = Number(second.value);
  if (!Number.isInteger(port) || port < 0 || port > PORT_MAX) {
    throw invalidAddress(text, `the port must be a number up to ${PORT_MAX}`);
  }
  return { hostKind, host, port, carrier, path };
}

function canonicalHost(kind: HostKind, host: string): string | undefined {
  if (kind === 'ip4' || kind === 'ip6') {
    if (hostKindOf(host) !== kind || host.includes('%')) return undefined;
    return kind === 'ip4' ? host : withoutBrackets(new URL(`ws://[${host}]`).hostname);
  }
  const name = host.toLowerCase();
  return HOST_NAME.test(name) ? name : undefined;
}

export function formatEndpoint({ hostKind, host, port, carrier, path }: Endpoint): string {
  const base = `/${hostKind}/${host}/tcp/${port}${SUFFIXES[carrier]}`;
  if (path === undefined || path === '/') return base;
  return `${base}/http-path/${encodeURIComponent(path.slice(1))}`;
}

export function webSocketUrl({ host, port, carrier, path }: Endpoint): URL {
  const url = new URL(`${carrier}://${isIPv6(host) ? `[${host}]` : host}:${port}`);
  url.pathname = path ?? '/';
  return url;
}

export function hostKindOf(host: string): HostKind {
  if (isIP(host) === 0) return 'dns';
  return isIPv6(host) ? 'ip6' : 'ip4';
}

export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
