import { isIPv4, isIPv6 } from 'node:net';
import { peerIdFromString } from '@libp2p/peer-id';
import {
  AddressError,
  formatEndpoint,
  hostKindOf,
  invalidAddress,
  readComponents,
  readEndpoint,
  webSocketUrl,
  withoutBrackets,
  type Carrier,
  type Endpoint,
} from './endpoint.js';
import { isNodeId, nodeIdOf } from './identity.js';
import type { NodeId } from './network.js';

export { AddressError } from './endpoint.js';
export { peerIdOf } from './identity.js';

/** Where a gateway hands WebSocket upgrades to the transport. */
export const FEDERATION_PATH = '/federation';

const CLIENT_PATH = '/xudanu';
const GATEWAY_PORT_DEFAULT = 8080;
const SCHEMES = new Map<string, { carrier: Carrier; port: number }>([
  ['http:', { carrier: 'ws', port: 80 }],
  ['ws:', { carrier: 'ws', port: 80 }],
  ['https:', { carrier: 'wss', port: 443 }],
  ['wss:', { carrier: 'wss', port: 443 }],
]);
const FORMS = 'expected host, host:port, an http(s) or ws(s) URL, a multiaddr or a node id';

interface Peer {
  endpoint?: Endpoint;
  node?: NodeId;
}

/**
 * Reads the way an operator names a peer: by its gateway, by a multiaddr, or by its id alone.
 * `address` is the multiaddr to dial, spelt the same for every spelling of the input.
 */
export function parsePeer(text: string): { address?: string; node?: NodeId } {
  const trimmed = text.trim();
  if (isNodeId(trimmed.toLowerCase())) return { node: trimmed.toLowerCase() };
  const { endpoint, node }: Peer = trimmed.startsWith('/')
    ? readMultiaddr(trimmed)
    : { endpoint: readGateway(trimmed) };
  if (endpoint?.port === 0) throw invalidAddress(text, 'port 0 cannot be dialled');
  return {
    ...(endpoint && { address: formatEndpoint(endpoint) }),
    ...(node !== undefined && { node }),
  };
}

/** Checks a multiaddr to listen on or announce, and spells it canonically, without /p2p/. */
export function parseMultiaddr(text: string): string {
  const { endpoint } = readMultiaddr(text.trim());
  if (endpoint === undefined) throw invalidAddress(text, 'it has no host and port');
  return formatEndpoint(endpoint);
}

/** The web origin of the gateway that an address leads to. It may be any text from a peer. */
export function gatewayOriginOf(address: string): string | undefined {
  try {
    const endpoint = readEndpoint(address);
    if (endpoint.path?.endsWith(FEDERATION_PATH) !== true) return undefined;
    return webSocketUrl(endpoint).origin.replace(/^ws/, 'http');
  } catch {
    return undefined;
  }
}

/** TCP and WebSockets, each on a free port of `ip`. */
export function defaultListenAddresses(ip: string): string[] {
  const host = withoutBrackets(ip);
  const kind = hostKindOf(host);
  if (kind === 'dns') throw invalidAddress(ip, 'expected an IPv4 or IPv6 address');
  return [`/${kind}/${host}/tcp/0`, `/${kind}/${host}/tcp/0/ws`].map(parseMultiaddr);
}

function readMultiaddr(text: string): Peer {
  const components = readComponents(text);
  const last = components.at(-1);
  if (last?.name !== 'p2p') return { endpoint: readEndpoint(text, components) };
  const node = readPeerId(text, last.value ?? '');
  if (components.length === 1) return { node };
  return { endpoint: readEndpoint(text, components.slice(0, -1)), node };
}

function readPeerId(text: string, peerId: string): NodeId {
  let node: NodeId | undefined;
  try {
    node = nodeIdOf(peerIdFromString(peerId));
  } catch {
    throw invalidAddress(text, 'the peer id is not valid');
  }
  if (node === undefined) throw invalidAddress(text, 'the peer id is not that of an Ed25519 key');
  return node;
}

function readGateway(text: string): Endpoint {
  const url = URL.parse(text.includes('://') ? text : bareHostAsUrl(text));
  // This error alone does not quote the text, which would put the password in a log.
  if (text.includes('@') && (url === null || /^(.*?:\/\/)?[^/]*@/.test(text))) {
    throw new AddressError('invalid address: it must not hold a user name or password');
  }
  const scheme = SCHEMES.get(url?.protocol ?? '');
  if (url === null || scheme === undefined || /\s/.test(text)) throw invalidAddress(text, FORMS);
  if (url.search !== '' || url.hash !== '') {
    throw invalidAddress(text, 'a URL must have no query or fragment');
  }
  const host = withoutBrackets(url.hostname);
  // The URL parser reads a lone number, such as a port given without a host, as an IPv4 address.
  if (isIPv4(host) && !text.includes(host)) throw invalidAddress(text, FORMS);
  const location = [
    { name: hostKindOf(host), value: host },
    { name: 'tcp', value: url.port === '' ? String(scheme.port) : url.port },
  ];
  return {
    ...readEndpoint(text, location),
    carrier: scheme.carrier,
    path: federationPath(url.pathname),
  };
}

/** Gives the empty string, which is no URL, for anything but a host with an optional port. */
function bareHostAsUrl(text: string): string {
  if (isIPv6(text)) return `ws://[${text}]:${GATEWAY_PORT_DEFAULT}`;
  const [, host, port] = /^(\[[^\]]+\]|[^:/\\?#]+)(?::(\d+))?$/.exec(text) ?? [];
  return host === undefined ? '' : `ws://${host}:${port ?? GATEWAY_PORT_DEFAULT}`;
}

function federationPath(pathname: string): string {
  const prefix = pathname.replace(/\/+$/, '');
  if (prefix === CLIENT_PATH) return FEDERATION_PATH;
  return prefix.endsWith(FEDERATION_PATH) ? prefix : prefix + FEDERATION_PATH;
}
