import './polyfills.js';
import type { IncomingMessage } from 'node:http';
import { type NetworkInterfaceInfo, networkInterfaces } from 'node:os';
import type { Duplex } from 'node:stream';
import type { Connection, Stream } from '@libp2p/interface';
import { advertisedAddresses, type Gateway } from './advertising.js';
import { connect } from './dialling.js';
import { formatEndpoint, readEndpoint, type Endpoint } from './endpoint.js';
import { causeOf } from './failure.js';
import { nodeIdOf } from './identity.js';
import { startHost, type Host } from './libp2p-host.js';
import { TIMING, type Timing } from './limits.js';
import { listenOn, type Listener } from './listening.js';
import { DialError, type Link, type LinkLimits, type Network, type NodeId } from './network.js';
import { hangUp, LINK_PROTOCOL, reportListenerError, StreamLink } from './stream-link.js';
import { WebSocketAcceptor } from './websocket-acceptor.js';

export { ListenError } from './listening.js';

const INTERFACES_FRESH_MS = 1000;

export interface Libp2pNetworkOptions {
  /** A 32-byte Ed25519 seed. The node's id is its public key. */
  readonly secretKey: Uint8Array;
  /** TCP and /ws multiaddrs with IP hosts. Port 0 picks a free port. */
  readonly listen: readonly string[];
  /** When not empty, the only addresses given out. */
  readonly announce: readonly string[];
  /** The HTTP server that passes upgrades at /federation to `acceptUpgrade`. */
  readonly gateway?: Gateway;
  readonly limits: LinkLimits;
  readonly timing?: Partial<Timing>;
}

/** Links over libp2p: TCP or WebSockets, Noise, Yamux. An instance runs once. */
export class Libp2pNetwork implements Network {
  readonly #options: Libp2pNetworkOptions;
  readonly #timing: Timing;
  readonly #listeners: Listener[] = [];
  readonly #links = new Set<StreamLink>();
  readonly #dials = new Set<AbortController>();
  /** Inbound connections that have yet to open their stream, each with its deadline. */
  readonly #awaitingStream = new Map<Connection, NodeJS.Timeout>();
  #host: Host | undefined;
  #acceptor: WebSocketAcceptor | undefined;
  #starting: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;
  #interfaces = { list: [] as NetworkInterfaceInfo[], readAt: -Infinity };

  constructor(options: Libp2pNetworkOptions) {
    this.#options = options;
    this.#timing = { ...TIMING, ...options.timing };
  }

  /** Rejects with a `ListenError`, and with nothing left listening, if any address fails. */
  async start(onLink: (link: Link) => void): Promise<void> {
    if (this.#starting !== undefined || this.#stopping !== undefined) {
      throw new Error('a network starts only once');
    }
    this.#starting = this.#open(onLink);
    try {
      await this.#starting;
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  addresses(): string[] {
    const { announce, gateway } = this.#options;
    if (announce.length > 0) return [...announce];
    const endpoints = this.#listeners.map(({ endpoint }) => endpoint);
    return advertisedAddresses(endpoints, gateway, this.#readInterfaces());
  }

  /** Asking the system takes longer than a vote does, and each step of governance asks. */
  #readInterfaces(): NetworkInterfaceInfo[] {
    const now = performance.now();
    if (now - this.#interfaces.readAt > INTERFACES_FRESH_MS) {
      const list = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
      this.#interfaces = { list, readAt: now };
    }
    return this.#interfaces.list;
  }

  /** The `listen` addresses in order, with the ports that were bound, fit for the next start. */
  listening(): string[] {
    return this.#listeners.map(({ endpoint }) => formatEndpoint(endpoint));
  }

  /** Takes over the socket of an HTTP server's `upgrade` event. */
  acceptUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.#acceptor === undefined || this.#stopping !== undefined) socket.destroy();
    else this.#acceptor.accept(request, socket, head);
  }

  async dial(address: string, expected?: NodeId): Promise<Link> {
    const endpoint = dialTarget(address);
    const host = this.#host;
    if (host === undefined || this.#stopping !== undefined) {
      throw new DialError('unreachable', `cannot reach ${address}: the network is not running`);
    }
    const attempt = new AbortController();
    const { signal } = attempt;
    const deadline = setTimeout(() => attempt.abort(new Error('timed out')), this.#timing.dialMs);
    this.#dials.add(attempt);
    let connection: Connection | undefined;
    try {
      connection = await connect(host.services.wiring, endpoint, signal, expected);
      const peer = checkedPeer(connection, address, expected);
      const stream = await connection.newStream(LINK_PROTOCOL, { signal });
      signal.throwIfAborted();
      const link = this.#adopt(peer, connection, stream);
      void link.released.then(() => attempt.abort());
      return link;
    } catch (error) {
      const failure = dialFailure(address, signal.aborted ? signal.reason : error);
      if (connection !== undefined) hangUp(connection);
      attempt.abort();
      throw failure;
    } finally {
      clearTimeout(deadline);
      this.#dials.delete(attempt);
    }
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#close();
    return this.#stopping;
  }

  async #open(onLink: (link: Link) => void): Promise<void> {
    const host = await startHost(this.#options.secretKey, this.#timing);
    this.#host = host;
    host.addEventListener('connection:open', ({ detail }) => this.#awaitStream(detail));
    host.addEventListener('connection:close', ({ detail }) => this.#stopAwaiting(detail));
    await host.handle(
      LINK_PROTOCOL,
      (stream, connection) => this.#accept(stream, connection, onLink),
      { maxInboundStreams: 1, maxOutboundStreams: 1 },
    );
    const { wiring } = host.services;
    const acceptor = new WebSocketAcceptor(wiring);
    this.#acceptor = acceptor;
    for (const address of this.#options.listen) {
      this.#listeners.push(await listenOn(address, wiring, acceptor, this.#timing));
    }
  }

  async #close(): Promise<void> {
    for (const attempt of this.#dials) attempt.abort(new Error('the network stopped'));
    await this.#closeLinks();
    await Promise.allSettled([this.#starting]);
    for (const connection of this.#host?.getConnections() ?? []) hangUp(connection);
    this.#acceptor?.close();
    await Promise.allSettled(this.#listeners.splice(0).map((listener) => listener.close()));
    await this.#host?.stop();
    for (const connection of this.#awaitingStream.keys()) this.#stopAwaiting(connection);
  }

  async #closeLinks(): Promise<void> {
    const links = [...this.#links];
    const deadline = setTimeout(() => {
      for (const link of links) link.abort();
    }, this.#timing.stopLingerMs);
    for (const link of links) link.close();
    await Promise.all(links.map((link) => link.released));
    clearTimeout(deadline);
  }

  #awaitStream(connection: Connection): void {
    if (this.#stopping !== undefined) {
      hangUp(connection);
    } else if (connection.direction === 'inbound' && connection.status === 'open') {
      const deadline = setTimeout(() => hangUp(connection), this.#timing.firstStreamMs);
      this.#awaitingStream.set(connection, deadline);
    }
  }

  #stopAwaiting(connection: Connection): boolean {
    clearTimeout(this.#awaitingStream.get(connection));
    return this.#awaitingStream.delete(connection);
  }

  /** Only the dialler opens a stream, and only one. */
  #accept(stream: Stream, connection: Connection, onLink: (link: Link) => void): void {
    const peer = nodeIdOf(connection.remotePeer);
    if (!this.#stopAwaiting(connection) || peer === undefined || this.#stopping !== undefined) {
      hangUp(connection);
      return;
    }
    const link = this.#adopt(peer, connection, stream);
    try {
      onLink(link);
    } catch (error) {
      reportListenerError(error);
      link.abort();
    }
  }

  #adopt(peer: NodeId, connection: Connection, stream: Stream): StreamLink {
    const { limits } = this.#options;
    const link = new StreamLink({ peer, connection, stream, limits, timing: this.#timing });
    this.#links.add(link);
    void link.released.then(() => this.#links.delete(link));
    return link;
  }
}

function dialTarget(address: string): Endpoint {
  try {
    return readEndpoint(address);
  } catch (error) {
    throw new DialError('unreachable', causeOf(error));
  }
}

/** Runs before the stream is opened, so a node that was not wanted never sees a link. */
function checkedPeer(connection: Connection, address: string, expected?: NodeId): NodeId {
  const peer = nodeIdOf(connection.remotePeer);
  if (peer === undefined) throw new DialError('identity', `${address} has no Ed25519 key`);
  if (expected !== undefined && peer !== expected) {
    throw new DialError('identity', `${address} is node ${peer}, not ${expected}`);
  }
  return peer;
}

function dialFailure(address: string, error: unknown): DialError {
  if (error instanceof DialError) return error;
  // The upgrader throws this on meeting our own key, and for nothing else.
  if (error instanceof Error && error.name === 'InvalidPeerIdError') {
    return new DialError('self', `${address} is this node`);
  }
  return new DialError('unreachable', `cannot reach ${address}: ${causeOf(error)}`);
}
