import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { fastify, type FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import type { Node } from '../node/node.js';
import type { Log } from '../runtime/log.js';
import { ClientEndpoint } from './client-endpoint.js';
import { isForwarded, isLoopback } from './edge/addresses.js';
import type { Certificate } from './edge/certificate.js';
import { Edge } from './edge/edge.js';
import { Origins } from './edge/origins.js';
import { rejectUpgrade } from './edge/rejection.js';
import { serverFor } from './edge/server.js';
import type { Caller } from './handlers/handlers.js';
import { addBackupRoute } from './http/backup-route.js';
import { addBlobRoutes, type Serve } from './http/blob-routes.js';
import { asCaller } from './http/http-callers.js';
import { sendError } from './http/replies.js';
import { addRestRoutes, routedUrlOf } from './http/rest-routes.js';
import type { StaticFolder } from './http/static-folder.js';
import { addStaticRoutes } from './http/static-routes.js';
import { metricsOf } from './metrics.js';
import { Evaluators } from './rest/evaluation/evaluators.js';
import { Sessions } from './sessions.js';
import { type PublicAccess, type Visitor, visitorOf } from './visitor.js';

export type UpgradeHandler = (request: IncomingMessage, stream: Duplex, head: Buffer) => void;

export interface GatewayOptions {
  readonly version: string;
  readonly log: Log;
  readonly staticFolder?: StaticFolder | undefined;
  /** What anonymous clients may do. By default it depends on where they come from. */
  readonly publicAccess?: PublicAccess | undefined;
  /** With one, the port speaks only TLS. */
  readonly certificate?: Certificate | undefined;
  /** Those of web pages that may use the node, beside its own and the voters'. */
  readonly allowedOrigins?: readonly string[] | undefined;
}

interface Services {
  readonly node: Node;
  readonly shared: Omit<Caller, 'session' | 'visitor'>;
  readonly clients: ClientEndpoint;
  readonly federation: UpgradeHandler;
  readonly metrics: Registry;
}

/**
 * The node's HTTP port. It listens before there is a node, because the node must know the port to
 * tell its peers; requests that come meanwhile wait.
 */
export class Gateway {
  private readonly app: FastifyInstance;
  private readonly edge: Edge;
  private readonly evaluators = new Evaluators();
  private node: Node | undefined;
  private clients: ClientEndpoint | undefined;
  private provide: ((services: Services) => void) | undefined;
  private readonly services = new Promise<Services>((resolve) => (this.provide = resolve));
  private listensOn = '';

  constructor(private readonly options: GatewayOptions) {
    const { log, staticFolder, certificate } = options;
    this.app = fastify({
      logger: false,
      forceCloseConnections: true,
      rewriteUrl: routedUrlOf,
      serverFactory: (handler) => serverFor(handler, certificate),
    });
    const origins = new Origins({
      allowed: options.allowedOrigins ?? [],
      own: () => this.node?.origins.own() ?? [],
      ofVoters: () => this.node?.origins.ofVoters() ?? [],
      isWritableByAll: options.publicAccess === 'write',
    });
    this.edge = new Edge(this.app, origins, log);
    this.app.get('/health', () => this.health());
    this.app.get('/metrics', async ({ raw }, reply) => {
      if (options.publicAccess === 'none' && !isFromThisMachine(raw)) {
        return sendError(reply, 403, 'with --public none, /metrics is served only to loopback');
      }
      const { metrics } = await this.services;
      return reply.type(metrics.contentType).send(await metrics.metrics());
    });
    const ready = this.services.then(({ node }) => node);
    const serve: Serve = async (request, task) =>
      asCaller((await this.services).shared, this.visitorOf(request.raw), request, task);
    void this.app.register((scope, _options, done) => {
      addBlobRoutes(scope, ready, serve, log);
      done();
    });
    const credentials = this.services.then(({ shared }) => shared);
    addBackupRoute(this.app, credentials, log);
    void this.app.register((scope, _options, done) => {
      addRestRoutes(scope, {
        services: credentials.then((shared) => ({ ...shared, evaluators: this.evaluators, log })),
        ...{ version: options.version, edge: this.edge, origins },
        visitorOf: (request) => this.visitorOf(request),
      });
      done();
    });
    addStaticRoutes(this.app, staticFolder);
    this.app.server.on('upgrade', (request, stream, head) => {
      stream.on('error', () => stream.destroy());
      void this.services.then((services) => {
        if (stream.destroyed) return;
        const rejection = this.edge.judgeUpgrade(request, stream);
        if (rejection !== undefined) rejectUpgrade(stream, rejection);
        else upgrade(services, request, stream, head, this.visitorOf(request));
      });
    });
  }

  /** Returns the port that was bound. */
  async listen(ip: string, port: number): Promise<number> {
    this.listensOn = ip;
    await this.app.listen({ host: ip, port });
    return (this.app.server.address() as AddressInfo).port;
  }

  /** `federation` is given the WebSocket upgrades that other nodes make. */
  serve(node: Node, token: string | undefined, federation: UpgradeHandler): Sessions {
    const { version, log } = this.options;
    const sessions = new Sessions(node);
    const shared = { node, sessions, version, token };
    this.node = node;
    this.clients = new ClientEndpoint(shared, this.edge.transit, log);
    this.provide?.({
      node,
      shared,
      clients: this.clients,
      federation,
      metrics: metricsOf(node, sessions),
    });
    return sessions;
  }

  /** Call it before the node stops, so that clients get the replies that they are owed. */
  async closeClients(): Promise<void> {
    await this.clients?.close();
  }

  /** Call it after the node has stopped, since it ends peers' sockets on this port too. */
  async close(): Promise<void> {
    this.edge.closeConnections();
    this.evaluators.stop();
    await this.app.close();
  }

  private visitorOf(request: IncomingMessage): Visitor {
    return visitorOf(request, this.listensOn, this.options.publicAccess);
  }

  private async health(): Promise<object> {
    const { node } = await this.services;
    const { federationId, mode, role, members, voters, peers, digest } = node.status();
    await new Promise<void>((resolve) => node.afterFlush(resolve));
    const identity = {
      version: this.options.version,
      node_id: node.id,
      federation_id: federationId,
    };
    const disk = node.room.isFull ? { disk: 'full' } : {};
    return { status: 'ok', ...identity, mode, role, members, voters, peers, digest, ...disk };
  }
}

function isFromThisMachine(request: IncomingMessage): boolean {
  return isLoopback(request.socket.remoteAddress ?? '') && !isForwarded(request);
}

function upgrade(
  services: Services,
  request: IncomingMessage,
  stream: Duplex,
  head: Buffer,
  visitor: Visitor,
): void {
  const [, path, query] = /^([^?]*?)\/?(?:\?(.*))?$/s.exec(request.url ?? '') ?? [];
  if (path === '/xudanu') {
    services.clients.accept(request, stream, head, new URLSearchParams(query), visitor);
  } else if (path === '/federation') {
    services.federation(request, stream, head);
  } else {
    rejectUpgrade(stream, { status: 404, message: 'not found' });
  }
}
