import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BLOB_CHUNK_BYTES, PIPELINED_REQUESTS_MAX } from '../../runtime/limits.js';
import type { Log } from '../../runtime/log.js';
import { Notices } from '../../runtime/notices.js';
import { systemClock } from '../../runtime/system.js';
import { sendError } from '../http/replies.js';
import { clientIpOf } from './addresses.js';
import { Headcount } from './headcount.js';
import { addCorsHeaders, addSecurityHeaders, PREFLIGHT_HEADERS } from './headers.js';
import type { Origins } from './origins.js';
import type { Rejection } from './rejection.js';
import { Transit, TRANSIT_LIMIT } from './transit.js';

/** This many connections past a limit are let in to be told of it. More are closed unread. */
const TOLD_MARGIN = 32;
/** A body is streamed, with about this much of it in memory. */
const STREAMED_BYTES_MAX = 2 * BLOB_CHUNK_BYTES;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route decides for itself what a page of another origin may do. */
    readonly isOpenToAllPages?: boolean;
  }
}

/** What every connection, request and upgrade must pass before the node hears of it. */
export class Edge {
  readonly transit: Transit;
  private readonly notices: Notices;
  private readonly sockets = new Set<Socket>();
  private readonly connections = new Headcount();
  /** WebSockets by the client's own address, which differs behind a proxy. */
  private readonly clients = new Headcount();
  private readonly unanswered = new WeakMap<Socket, number>();

  constructor(
    app: FastifyInstance,
    private readonly origins: Origins,
    log: Log,
  ) {
    this.notices = new Notices(log, systemClock);
    this.transit = new Transit(() => this.notices.warn({}, `dropped a client: ${TRANSIT_LIMIT}`));
    this.watch(app.server);
    // The routes that take a body read it themselves.
    app.removeAllContentTypeParsers();
    app.addHook('onRequest', (request, reply) => this.screen(request, reply));
    app.addHook('onSend', (_request, reply, _payload, done) => {
      this.chargeStreamed(reply.raw, Number(reply.getHeader('content-length') ?? 0));
      done();
    });
    app.options('/*', (_request, reply) => reply.code(204).headers(PREFLIGHT_HEADERS).send());
  }

  /** Counts an upgrade for as long as its stream is open, and says why not if it may not go on. */
  judgeUpgrade(request: IncomingMessage, stream: Duplex): Rejection | undefined {
    const ip = clientIpOf(request);
    stream.once('close', this.clients.add(ip));
    const excess = this.excessOf(request) ?? this.clients.excessOf(ip);
    return this.noted(excess ?? this.origins.judgeUpgrade(request));
  }

  /** Counts bytes that stay in memory until a response has been sent. */
  chargeWhole(response: ServerResponse, bytes: number): void {
    const { socket } = response.req;
    if (socket.destroyed || bytes === 0) return;
    const share = { drop: () => void socket.destroy() };
    response.once('close', () => this.transit.release(share));
    this.transit.hold(share, bytes);
  }

  /** The HTTP server knows nothing of those that are still in their TLS handshake. */
  closeConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private watch(server: Server): void {
    server.on('connection', (socket: Socket) => {
      const ip = socket.remoteAddress ?? '';
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
      socket.once('close', this.connections.add(ip));
      if (this.noted(this.connections.excessOf(ip, TOLD_MARGIN))) socket.destroy();
    });
    server.prependListener('request', (request, response) => {
      addSecurityHeaders(request, response);
      this.countUnanswered(request.socket, response);
    });
  }

  private countUnanswered(socket: Socket, response: ServerResponse): void {
    const count = (): number => this.unanswered.get(socket) ?? 0;
    this.unanswered.set(socket, count() + 1);
    response.once('close', () => this.unanswered.set(socket, count() - 1));
    if (count() > PIPELINED_REQUESTS_MAX) socket.destroy();
  }

  private async screen(
    { raw, routeOptions }: FastifyRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply | undefined> {
    // A pipelined request opens no file and reads no chunk until those before it are answered.
    if (reply.raw.socket === null) await once(reply.raw, 'socket');
    const { isOpenToAllPages = false } = routeOptions.config;
    const judged = isOpenToAllPages ? this.origins.judgeHost(raw) : this.origins.judgeRequest(raw);
    const rejection = this.noted(this.excessOf(raw) ?? judged);
    if (rejection !== undefined) {
      return sendError(reply.header('connection', 'close'), rejection.status, rejection.message);
    }
    const { origin, 'content-length': length = 0 } = raw.headers;
    if (origin !== undefined && !isOpenToAllPages) addCorsHeaders(origin, reply.raw);
    this.chargeStreamed(reply.raw, 'transfer-encoding' in raw.headers ? Infinity : Number(length));
    return undefined;
  }

  private chargeStreamed(response: ServerResponse, bodyBytes: number): void {
    this.chargeWhole(response, Math.min(bodyBytes, STREAMED_BYTES_MAX));
  }

  private excessOf({ socket }: IncomingMessage): Rejection | undefined {
    return this.connections.excessOf(socket.remoteAddress ?? '');
  }

  /** A browser does not show why a WebSocket was refused, so the operator must be able to see. */
  private noted(rejection: Rejection | undefined): Rejection | undefined {
    if (rejection !== undefined) this.notices.warn({}, `refused a client: ${rejection.message}`);
    return rejection;
  }
}
