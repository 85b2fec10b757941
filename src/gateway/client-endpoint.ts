import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Node } from '../node/node.js';
import { FRAME_BYTES_MAX } from '../runtime/limits.js';
import type { Log } from '../runtime/log.js';
import { ClientSocket, CloseCode } from './client-socket.js';
import { binaryCodec } from './protocol/binary-codec.js';
import { type Codec, PROTOCOL_VERSION } from './protocol/frames.js';
import { jsonCodec } from './protocol/json-codec.js';
import { Sessions } from './sessions.js';

const VERSIONS = ['1', '2'];
const CAPABILITIES = ['json', 'binary', 'detector_events', 'admin'];
/** The system then notices a client that vanished, and its grabs are freed. */
const KEEP_ALIVE_AFTER_MS = 30_000;
/** How long clients get to answer our closing frames. */
const CLOSE_GRACE_MS = 1000;

/** The v2 WebSocket endpoint. */
export class ClientEndpoint {
  private readonly sessions: Sessions;
  private readonly clients = new Set<ClientSocket>();
  private readonly server = new WebSocketServer({
    noServer: true,
    maxPayload: FRAME_BYTES_MAX,
    perMessageDeflate: false,
    // The codec answers bad UTF-8 with an error, where `ws` would close the socket.
    skipUTF8Validation: true,
  });

  constructor(
    private readonly node: Node,
    private readonly version: string,
    private readonly token: string | undefined,
    private readonly log: Log,
  ) {
    this.sessions = new Sessions(node.grabs);
  }

  accept(request: IncomingMessage, stream: Duplex, head: Buffer, query: URLSearchParams): void {
    request.socket.setKeepAlive(true, KEEP_ALIVE_AFTER_MS);
    this.server.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', (error) => this.log.debug({ cause: error.message }, 'a socket failed'));
      const version = query.get('version') ?? String(PROTOCOL_VERSION);
      const codec = query.get('format') === 'json' ? jsonCodec : binaryCodec;
      if (VERSIONS.includes(version)) this.welcome(socket, stream, codec, Number(version));
      else refuseVersion(socket, codec);
    });
  }

  /** Sends every reply that is owed, and closes every socket. */
  async close(): Promise<void> {
    const closed = once(this.server, 'close');
    this.server.close();
    for (const client of this.clients) client.close(CloseCode.goingAway, 'server_shutting_down');
    await this.node.settled();
    const grace = setTimeout(() => {
      for (const socket of this.server.clients) socket.terminate();
    }, CLOSE_GRACE_MS);
    await closed;
    clearTimeout(grace);
  }

  private welcome(socket: WebSocket, stream: Duplex, codec: Codec, negotiated: number): void {
    const { node, sessions, version, token, log } = this;
    const caller = { node, sessions, version, token, session: sessions.begin() };
    const handshake = {
      server_version: PROTOCOL_VERSION,
      negotiated_version: negotiated,
      server_id: `xudanu-${version}`,
      server_capabilities: CAPABILITIES,
    };
    const client = new ClientSocket({ socket, stream, codec, caller, handshake, log });
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
  }
}

/** A refusal takes the place of the handshake. In JSON it has no `v` or `id`; in binary, no bytes. */
function refuseVersion(socket: WebSocket, codec: Codec): void {
  const code = 'unsupported_version';
  const refusal = { type: 'error', code, message: `version must be ${VERSIONS.join(' or ')}` };
  socket.send(codec === jsonCodec ? JSON.stringify(refusal) : new Uint8Array());
  socket.close(CloseCode.unsupported, code);
}
