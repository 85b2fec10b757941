import { once } from 'node:events';
import { createServer } from 'node:http';
import { tcp } from '@libp2p/tcp';
import { multiaddr } from '@multiformats/multiaddr';
import { formatEndpoint, readEndpoint, type Endpoint } from './endpoint.js';
import { causeOf } from './failure.js';
import type { Wiring } from './libp2p-host.js';
import { SOCKET_IDLE_MS, SOCKETS_PER_LISTENER_MAX, type Timing } from './limits.js';
import type { WebSocketAcceptor } from './websocket-acceptor.js';

const UPGRADE_REQUIRED = 426;

export class ListenError extends Error {
  override readonly name = 'ListenError';
}

export interface Listener {
  /** The address as it was asked for, with the port that was bound. */
  readonly endpoint: Endpoint;
  close(): Promise<void>;
}

export async function listenOn(
  address: string,
  wiring: Wiring,
  acceptor: WebSocketAcceptor,
  timing: Timing,
): Promise<Listener> {
  try {
    const endpoint = readEndpoint(address);
    if (endpoint.hostKind.startsWith('dns')) throw new Error('the host must be an IP address');
    if (endpoint.carrier === 'wss') throw new Error('TLS is served only by the gateway');
    return endpoint.carrier === 'tcp'
      ? await listenOnTcp(endpoint, wiring)
      : await listenOnWebSockets(endpoint, acceptor, timing);
  } catch (cause) {
    throw new ListenError(`cannot listen on ${address}: ${causeOf(cause)}`, { cause });
  }
}

async function listenOnTcp(endpoint: Endpoint, wiring: Wiring): Promise<Listener> {
  const transport = tcp({
    maxConnections: SOCKETS_PER_LISTENER_MAX,
    inboundSocketInactivityTimeout: SOCKET_IDLE_MS,
    listenOpts: { noDelay: true },
  })(wiring);
  const listener = transport.createListener({ upgrader: wiring.upgrader });
  await listener.listen(multiaddr(formatEndpoint(endpoint)));
  // The listener names its port only within its interface addresses, and a family may have none.
  const [bound] = listener.getAddrs();
  const port = bound === undefined ? endpoint.port : readEndpoint(bound.toString()).port;
  return { endpoint: { ...endpoint, port }, close: () => listener.close() };
}

async function listenOnWebSockets(
  endpoint: Endpoint,
  acceptor: WebSocketAcceptor,
  timing: Timing,
): Promise<Listener> {
  const options = {
    noDelay: true,
    headersTimeout: timing.handshakeMs,
    requestTimeout: timing.handshakeMs,
    connectionsCheckingInterval: Math.ceil(timing.handshakeMs / 4),
  };
  const server = createServer(options, (_request, response) => {
    response.writeHead(UPGRADE_REQUIRED, { connection: 'close', upgrade: 'websocket' }).end();
  });
  server.maxConnections = SOCKETS_PER_LISTENER_MAX;
  server.on('upgrade', (request, socket, head) => acceptor.accept(request, socket, head));
  server.listen({
    host: endpoint.host,
    port: endpoint.port,
    ipv6Only: endpoint.hostKind === 'ip6',
  });
  await once(server, 'listening');
  // A failed accept, as when file descriptors run out, costs only that one connection.
  server.on('error', () => undefined);
  const bound = server.address();
  const port = typeof bound === 'object' && bound !== null ? bound.port : endpoint.port;
  return {
    endpoint: { ...endpoint, port },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
