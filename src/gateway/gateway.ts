import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { fastify, type FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import type { Node } from '../node/node.js';
import type { Log } from '../runtime/log.js';
import { ClientEndpoint } from './client-endpoint.js';
import type { Caller } from './handlers/handlers.js';
import { addBlobRoutes, type Serve } from './http/blob-routes.js';
import { asCaller } from './http/http-callers.js';
import type { StaticFolder } from './http/static-folder.js';
import { addStaticRoutes } from './http/static-routes.js';
import { metricsOf } from './metrics.js';
import { Sessions } from './sessions.js';
import { type PublicAccess, type Visitor, visitorOf } from './visitor.js';

export type UpgradeHandler = (request: IncomingMessage, stream: Duplex, head: Buffer) => void;

export interface GatewayOptions {
  readonly version: string;
  readonly log: Log;
  readonly staticFolder?: StaticFolder | undefined;
  /** What anonymous clients may do. By default it depends on where they come from. */
  readonly publicAccess?: PublicAccess | undefined;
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
  private readonly app: FastifyInstance = fastify({ logger: false, forceCloseConnections: true });
  private clients: ClientEndpoint | undefined;
  private provide: ((services: Services) => void) | undefined;
  private readonly services = new Promise<Services>((resolve) => (this.provide = resolve));
  /** Upgrades that wait for the node. The HTTP server no longer counts them as its own. */
  private readonly waiting = new Set<Duplex>();
  private listensOn = '';

  constructor(private readonly options: GatewayOptions) {
    const { log, staticFolder } = options;
    this.app.get('/health', () => this.health());
    this.app.get('/metrics', async (_request, reply) => {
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
    addStaticRoutes(this.app, staticFolder);
    this.app.server.on('upgrade', (request, stream, head) => {
      stream.on('error', () => stream.destroy());
      this.waiting.add(stream);
      void this.services.then((services) => {
        this.waiting.delete(stream);
        upgrade(services, request, stream, head, this.visitorOf(request));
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
    this.clients = new ClientEndpoint(shared, log);
    this.provide?.({ node, shared, clients: this.clients, federation, metrics: metricsOf(node) });
    return sessions;
  }

  /** Call it before the node stops, so that clients get the replies that they are owed. */
  async closeClients(): Promise<void> {
    await this.clients?.close();
  }

  /** Call it after the node has stopped: it waits for peers' sockets on this port to close. */
  async close(): Promise<void> {
    for (const stream of this.waiting) stream.destroy();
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
    return { status: 'ok', ...identity, mode, role, members, voters, peers, digest };
  }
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
    const response = 'HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';
    stream.end(response, () => stream.destroy());
  }
}
