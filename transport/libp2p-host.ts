import './polyfills.js';
import { Socket } from 'node:net';
import { noise } from '@chainsafe/libp2p-noise';
import { generateKeyPairFromSeed } from '@libp2p/crypto/keys';
import type {
  ComponentLogger,
  ConnectionGater,
  Libp2p,
  Libp2pEvents,
  MultiaddrConnection,
  TypedEventTarget,
  Upgrader,
} from '@libp2p/interface';
import { createLibp2p } from 'libp2p';
import { boundedYamux } from './bounded-yamux.js';
import { nodeIdOf } from './identity.js';
import {
  CONNECTIONS_MAX,
  INBOUND_HANDSHAKES_MAX,
  INBOUND_PER_HOST_PER_SECOND_MAX,
  type Timing,
} from './limits.js';
import { withWholeWrites } from './whole-writes.js';

/** What a libp2p transport needs from its node. */
export interface Wiring {
  readonly upgrader: Upgrader;
  readonly logger: ComponentLogger;
  readonly events: TypedEventTarget<Libp2pEvents>;
}

export type Host = Libp2p<{ wiring: Wiring }>;

/**
 * Starts a libp2p node that secures and multiplexes the connections handed to its upgrader. It is
 * given no transports, so it can never dial by itself. Ours are driven directly, because its dial
 * queue merges dials to one address, and its listening forgives a failed IPv6 address.
 */
export async function startHost(secretKey: Uint8Array, timing: Timing): Promise<Host> {
  const host = await createLibp2p<{ wiring: Wiring }>({
    privateKey: await generateKeyPairFromSeed('Ed25519', secretKey),
    connectionEncrypters: [noise()],
    streamMuxers: [boundedYamux],
    connectionGater: GATER,
    connectionManager: {
      maxConnections: CONNECTIONS_MAX,
      maxIncomingPendingConnections: INBOUND_HANDSHAKES_MAX,
      inboundConnectionThreshold: INBOUND_PER_HOST_PER_SECOND_MAX,
      inboundUpgradeTimeout: timing.handshakeMs,
      inboundStreamProtocolNegotiationTimeout: timing.firstStreamMs,
      reconnectRetries: 0,
    },
    // One late ping would end a link. Links keep their own heartbeat.
    connectionMonitor: { enabled: false },
    services: {
      wiring: ({ upgrader, logger, events }) => ({
        upgrader: withWholeWrites(upgrader),
        logger,
        events,
      }),
    },
  });
  // Keys cost nothing to make, so a record of every peer ever met would grow without bound.
  host.addEventListener('peer:disconnect', ({ detail: peer }) => {
    host.peerStore.delete(peer).catch(() => undefined);
  });
  return host;
}

const GATER: ConnectionGater = {
  denyInboundConnection(connection) {
    destroySocketOnClose(connection);
    return false;
  },
  denyInboundEncryptedConnection: (peer) => nodeIdOf(peer) === undefined,
};

/**
 * When a peer half-closes and reads no more, @libp2p/tcp calls the connection closed but keeps
 * the socket, and its listener then never finishes closing. It offers no public way to the socket.
 */
function destroySocketOnClose(connection: MultiaddrConnection): void {
  const socket: unknown = Reflect.get(connection, 'socket');
  if (socket instanceof Socket) connection.addEventListener('close', () => socket.destroy());
}
