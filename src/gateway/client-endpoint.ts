import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import { FRAME_BYTES_MAX } from '../runtime/limits.js';
import type { Log } from '../runtime/log.js';
import { ClientSocket, CloseCode } from './client-socket.js';
import type { Transit } from './edge/transit.js';
import { Turns } from './edge/turns.js';
import type { Caller } from './handlers/handlers.js';
import { binaryCodec } from './protocol/binary-codec.js';
import { type Codec, PROTOCOL_VERSION } from './protocol/frames.js';
import { jsonCodec } from './protocol/json-codec.js';
import type { Visitor } from './visitor.js';

const VERSIONS = ['1', '2'];
const CAPABILITIES = ['json', 'binary', 'detector_events', 'admin'];
/** The system then notices a client that vanished, and its grabs are freed. */
const KEEP_ALIVE_AFTER_MS = 30_000;
/** How long clients get to answer our closing frames. */
const CLOSE_GRACE_MS = 1000;

/** `ws` closes on an oversized frame without saying what the limit is. */
class ExplainingSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    const limit = `a frame has at most ${FRAME_BYTES_MAX} bytes`;
    super.close(code, reason ?? (code === CloseCode.tooLarge ? limit : undefined));
  }
}

/** The v2 WebSocket endpoint. */
export class ClientEndpoint {
  private readonly clients = new Set<ClientSocket>();
  private readonly turns = new Turns();
  private readonly server = new WebSocketServer({
    noServer: true,
    WebSocket: ExplainingSocket,
    maxPayload: FRAME_BYTES_MAX,
    perMessageDeflate: false,
    // The codec answers bad UTF-8 with an error, where `ws` would close the socket.
    skipUTF8Validation: true,
  });

  constructor(
    private readonly shared: Omit<Caller, 'session' | 'visitor'>,
    private readonly transit: Transit,
    private readonly log: Log,
  ) {}

  accept(
    request: IncomingMessage,
    stream: Duplex,
    head: Buffer,
    query: URLSearchParams,
    visitor: Visitor,
  ): void {
    request.socket.setKeepAlive(true, KEEP_ALIVE_AFTER_MS);
    this.server.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', (error) => this.log.debug({ cause: error.message }, 'a socket failed'));
      const version = query.get('version') ?? String(PROTOCOL_VERSION);
      const codec = query.get('format') === 'json' ? jsonCodec : binaryCodec;
      if (!VERSIONS.includes(version)) {
        refuse(
          socket,
          stream,
          codec,
          'unsupported_version',
          `version must be ${VERSIONS.join(' or ')}`,
        );
      } else if (!this.shared.sessions.isAccepting) {
        refuse(
          socket,
          stream,
          codec,
          'not_accepting_connections',
          'the operator has closed this node to new clients',
        );
      } else {
        this.welcome(socket, stream, codec, Number(version), visitor);
      }
    });
  }

  /** Sends every reply that is owed, and closes every socket. */
  async close(): Promise<void> {
    const closed = once(this.server, 'close');
    this.server.close();
    for (const client of this.clients) client.close(CloseCode.goingAway, 'server_shutting_down');
    await this.shared.node.settled();
    const grace = setTimeout(() => {
      for (const socket of this.server.clients) socket.terminate();
    }, CLOSE_GRACE_MS);
    await closed;
    clearTimeout(grace);
  }

  private welcome(
    socket: WebSocket,
    stream: Duplex,
    codec: Codec,
    negotiated: number,
    visitor: Visitor,
  ): void {
    const { shared, transit, turns, log } = this;
    const caller = { ...shared, visitor, session: shared.sessions.begin() };
    const handshake = {
      server_version: PROTOCOL_VERSION,
      negotiated_version: negotiated,
      server_id: `xudanu-${shared.version}`,
      server_capabilities: CAPABILITIES,
    };
    const client = new ClientSocket({
      socket,
      stream,
      codec,
      caller,
      handshake,
      transit,
      turns,
      log,
    });
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
  }
}

/** A refusal takes the place of the handshake. In JSON it has no `v` or `id`; in binary, no bytes. */
function refuse(
  socket: WebSocket,
  stream: Duplex,
  codec: Codec,
  code: string,
  message: string,
): void {
  const refusal = { type: 'error', code, message };
  socket.send(codec === jsonCodec ? JSON.stringify(refusal) : new Uint8Array());
  socket.close(CloseCode.unsupported, code);
  // Nothing counts what a refused client sends, so `ws` must not keep it.
  stream.removeAllListeners('data').resume().end();
}
