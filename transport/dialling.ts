import { lookup, type LookupAddress } from 'node:dns';
import { once } from 'node:events';
import type { LookupFunction, TcpNetConnectOpts } from 'node:net';
import type { Connection } from '@libp2p/interface';
import { tcp } from '@libp2p/tcp';
import { webSockets } from '@libp2p/websockets';
import { multiaddr, type Multiaddr } from '@multiformats/multiaddr';
import { WebSocket } from 'ws';
import { formatEndpoint, webSocketUrl, type Endpoint, type HostKind } from './endpoint.js';
import type { Wiring } from './libp2p-host.js';
import { ADDRESS_ATTEMPT_MS, SOCKET_IDLE_MS } from './limits.js';
import type { NodeId } from './network.js';
import { answerPings, WEBSOCKET_SETTINGS } from './websocket-settings.js';

const FAMILIES: Record<HostKind, number> = { ip4: 4, ip6: 6, dns: 0, dns4: 4, dns6: 6 };
const IPV4_LOOPBACK: LookupAddress = { address: '127.0.0.1', family: 4 };
const IPV6_LOOPBACK: LookupAddress = { address: '::1', family: 6 };

type SocketOptions = Partial<TcpNetConnectOpts>;

/**
 * Makes a new secured connection to exactly this endpoint. Aborting `signal` destroys the socket,
 * during the dial or at any time after it.
 */
export function connect(
  wiring: Wiring,
  endpoint: Endpoint,
  signal: AbortSignal,
  expected?: NodeId,
): Promise<Connection> {
  const address = multiaddr(formatEndpoint(endpoint));
  if (endpoint.carrier !== 'tcp') {
    return connectWebSocket(
      wiring,
      endpoint,
      address,
      signal,
      needsCertificate(endpoint, expected),
    );
  }
  // The transport passes these options, the signal among them, on to `net.connect`.
  const options = { ...socketOptions(endpoint), upgrader: wiring.upgrader, signal };
  return tcp({ outboundSocketInactivityTimeout: SOCKET_IDLE_MS })(wiring).dial(address, options);
}

/**
 * Noise proves who a known node is, whatever its certificate. At a first meeting only a certificate
 * can tie a node to a host name; an IP address or `localhost` is taken on trust, as it is without TLS.
 */
function needsCertificate({ hostKind, host }: Endpoint, expected: NodeId | undefined): boolean {
  return expected === undefined && hostKind.startsWith('dns') && host !== 'localhost';
}

/**
 * The transport's own way of opening a socket takes no options, leaves the socket open after a
 * failed dial, and does not handle its errors. So it is handed one that is open already.
 */
async function connectWebSocket(
  wiring: Wiring,
  endpoint: Endpoint,
  address: Multiaddr,
  signal: AbortSignal,
  rejectUnauthorized: boolean,
): Promise<Connection> {
  const socket = new AbruptWebSocket(webSocketUrl(endpoint), {
    ...socketOptions(endpoint),
    ...WEBSOCKET_SETTINGS,
    followRedirects: false,
    rejectUnauthorized,
  });
  socket.binaryType = 'arraybuffer';
  answerPings(socket);
  socket.on('error', () => socket.terminate());
  signal.addEventListener('abort', () => socket.terminate());
  await once(socket, 'open', { signal });
  const transport = Object.assign(webSockets()(wiring), { _connect: () => socket });
  return transport.dial(address, { upgrader: wiring.upgrader, signal });
}

/** The transport resets with close code 1006, which `ws` refuses to send, staying open. */
class AbruptWebSocket extends WebSocket {
  override close(): void {
    this.terminate();
  }
}

function socketOptions({ hostKind }: Endpoint): SocketOptions {
  return {
    family: FAMILIES[hostKind],
    lookup: lookUpHost,
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS,
    noDelay: true,
  };
}

/** `localhost` means both loopback addresses, even where the hosts file lists only one. */
const lookUpHost: LookupFunction = (host, options, callback) => {
  if (host !== 'localhost') {
    lookup(host, options, callback);
  } else if (options.all === true) {
    process.nextTick(callback, null, [IPV4_LOOPBACK, IPV6_LOOPBACK]);
  } else {
    const { address, family } = options.family === 6 ? IPV6_LOOPBACK : IPV4_LOOPBACK;
    process.nextTick(callback, null, address, family);
  }
};
