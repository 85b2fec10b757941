import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo, Server as NetServer, Socket } from 'node:net';
import { ed25519 } from '@noble/curves/ed25519.js';
import { onTestFinished } from 'vitest';
import { Libp2pNetwork, type Libp2pNetworkOptions } from '../../transport/libp2p-network.js';
import type { Link } from '../../transport/network.js';
import { LIMITS, type TestNode } from './network-contract.js';
import { Recorder, seededBytes } from './recorder.js';

export const ROUTES = ['tcp', 'ws', 'gateway'] as const;
export type Route = (typeof ROUTES)[number];

export interface Libp2pNode extends TestNode {
  readonly network: Libp2pNetwork;
}

export interface NodeOptions extends Partial<Libp2pNetworkOptions> {
  readonly greet?: (link: Link) => void;
}

let nodeCount = 0;

export function newNetwork(options: NodeOptions = {}): Libp2pNetwork {
  const secretKey = seededBytes(++nodeCount, 32);
  const defaults = { secretKey, listen: [], announce: [], limits: LIMITS };
  const network = new Libp2pNetwork({ ...defaults, ...options });
  onTestFinished(() => network.stop());
  return network;
}

export async function startNode(options: NodeOptions = {}): Promise<Libp2pNode> {
  const secretKey = seededBytes(++nodeCount, 32);
  const network = newNetwork({ ...options, secretKey });
  const accepted: Recorder[] = [];
  await network.start((link) => {
    accepted.push(new Recorder(link));
    options.greet?.(link);
  });
  const id = Buffer.from(ed25519.getPublicKey(secretKey)).toString('hex');
  return { id, network, accepted, address: network.addresses()[0] ?? '' };
}

/** A node that can be reached in just one way. */
export function startOn(route: Route, options: NodeOptions = {}): Promise<Libp2pNode> {
  if (route === 'gateway') return startBehind(createServer(), options);
  const listen = [route === 'tcp' ? '/ip4/127.0.0.1/tcp/0' : '/ip4/127.0.0.1/tcp/0/ws'];
  return startNode({ ...options, listen });
}

/** A node reached through an HTTP server that passes on the upgrades at one path. */
export async function startBehind(
  server: Server,
  options: NodeOptions & { host?: string; path?: string; secure?: boolean } = {},
): Promise<Libp2pNode> {
  const { host = '127.0.0.1', path = '/federation', secure = false } = options;
  const port = await serve(server, host);
  const node = await startNode({ ...options, gateway: { host, port, secure } });
  server.on('upgrade', (request, socket, head) => {
    if (request.url === path) node.network.acceptUpgrade(request, socket, head);
    else socket.destroy();
  });
  return node;
}

/** Listens on a free loopback port until the test ends. */
export async function serve(server: NetServer, host = '127.0.0.1'): Promise<number> {
  const sockets: Socket[] = [];
  server.on('connection', (socket: Socket) => {
    socket.on('error', () => socket.destroy());
    sockets.push(socket);
  });
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, host), 'listening');
  return (server.address() as AddressInfo).port;
}

export function portOf(address: string): number {
  return Number(/\/tcp\/(\d+)/.exec(address)?.[1]);
}

export function withPort(address: string, port: number): string {
  return address.replace(/\/tcp\/\d+/, `/tcp/${port}`);
}
