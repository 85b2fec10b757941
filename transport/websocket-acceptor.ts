import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Logger } from '@libp2p/interface';
import { AbstractMultiaddrConnection, type SendResult } from '@libp2p/utils';
import { multiaddr, type Multiaddr } from '@multiformats/multiaddr';
import { WebSocketServer, type WebSocket } from 'ws';
import { formatEndpoint, hostKindOf } from './endpoint.js';
import type { Wiring } from './libp2p-host.js';
import { WEBSOCKET_MESSAGE_BYTES_MAX } from './limits.js';
import { answerPings, WEBSOCKET_SETTINGS } from './websocket-settings.js';

/**
 * Hands WebSocket upgrades from any HTTP server to libp2p. The listener of @libp2p/websockets
 * cannot share a port, and a malformed frame raises an error in it that nothing handles.
 */
export class WebSocketAcceptor {
  readonly #stopped = new AbortController();
  readonly #server = new WebSocketServer({ ...WEBSOCKET_SETTINGS, noServer: true });

  constructor(private readonly wiring: Wiring) {
    setMaxListeners(Infinity, this.#stopped.signal);
  }

  accept(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const remote = remoteAddressOf(request);
    // No node sends an Origin, and every web page does.
    if (remote === undefined || 'origin' in request.headers || this.#stopped.signal.aborted) {
      socket.destroy();
      return;
    }
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      const log = this.wiring.logger.forComponent('xudanu:websocket');
      const connection = new AcceptedConnection(webSocket, socket, remote, log);
      this.wiring.upgrader
        .upgradeInbound(connection, { signal: this.#stopped.signal })
        .catch(() => webSocket.terminate());
    });
  }

  close(): void {
    this.#stopped.abort();
    for (const webSocket of this.#server.clients) webSocket.terminate();
    this.#server.close();
  }
}

/** Undefined once the client has gone. */
function remoteAddressOf({ socket }: IncomingMessage): Multiaddr | undefined {
  const host = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)|%.*$/g, '');
  const port = socket.remotePort;
  if (host === undefined || port === undefined) return undefined;
  return multiaddr(formatEndpoint({ hostKind: hostKindOf(host), host, port, carrier: 'ws' }));
}

class AcceptedConnection extends AbstractMultiaddrConnection {
  readonly #webSocket: WebSocket;
  readonly #socket: Duplex;

  constructor(webSocket: WebSocket, socket: Duplex, remoteAddr: Multiaddr, log: Logger) {
    super({ remoteAddr, log, direction: 'inbound', maxMessageSize: WEBSOCKET_MESSAGE_BYTES_MAX });
    this.#webSocket = webSocket;
    this.#socket = socket;
    webSocket.on('message', (data: Buffer) => this.onData(data));
    webSocket.on('error', (error) => this.abort(error));
    webSocket.on('close', () => this.onTransportClosed());
    answerPings(webSocket);
    socket.on('drain', () => this.safeDispatchEvent('drain'));
  }

  /** Without compression `ws` writes straight to the socket, so its back-pressure is ours. */
  sendData(data: Parameters<AbstractMultiaddrConnection['sendData']>[0]): SendResult {
    this.#webSocket.send(data.subarray());
    return { sentBytes: data.byteLength, canSendMore: !this.#socket.writableNeedDrain };
  }

  sendClose(): Promise<void> {
    this.#webSocket.terminate();
    return Promise.resolve();
  }

  sendReset(): void {
    this.#webSocket.terminate();
  }

  sendPause(): void {
    this.#webSocket.pause();
  }

  sendResume(): void {
    this.#webSocket.resume();
  }
}
