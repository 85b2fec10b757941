import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer, type Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { FaultyProxy } from './faulty-proxy.js';
import {
  portOf,
  ROUTES,
  serve,
  startNode,
  startOn,
  withPort,
  type Libp2pNode,
} from './libp2p-nodes.js';
import { dialError, linkUp } from './network-contract.js';
import { Recorder, seededBytes, until } from './recorder.js';

// Vitest fails the run on an uncaught exception or unhandled rejection, which these tests rely on.

const MIB = 1024 * 1024;
const NEVER_MS = 3_600_000;
const QUICK_BEAT = { heartbeatMs: 20 };
const UPGRADE = [
  'GET /federation HTTP/1.1',
  'Host: localhost',
  'Connection: upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  `Sec-WebSocket-Key: ${seededBytes(0, 16).toString('base64')}`,
  '\r\n',
].join('\r\n');
const RESERVED_OPCODE_FRAME = Buffer.from([0x83, 0x80, 0, 0, 0, 0]);
const GIGABYTE_FRAME_HEADER = Buffer.from([0x82, 0xff, 0, 0, 0, 0, 0x40, 0, 0, 0, 0, 0, 0, 0]);

async function rawSocket(node: Libp2pNode): Promise<Socket> {
  const socket = connect(portOf(node.address), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket.on('error', () => socket.destroy()).resume();
}

async function expectHealthy(node: Libp2pNode): Promise<void> {
  const [near, far] = await linkUp(await startNode(), node);
  near.say('still here');
  await far.received(1);
  expect(far.texts).toEqual(['still here']);
}

describe.each(ROUTES)('over %s', (route) => {
  it('keeps an idle link for many times the silence allowed', async () => {
    const node = await startOn(route, { timing: QUICK_BEAT });
    const proxy = await FaultyProxy.before(node.address);
    const ends = await linkUp(await startNode({ timing: QUICK_BEAT }), node, proxy.address);
    const before = proxy.chunks;
    await until(() => proxy.chunks > before + 120 || ends.some((end) => end.isClosed));
    expect(ends.map((end) => end.events)).toEqual([[], []]);
  });

  it('notices at both ends that the other has gone silent', async () => {
    const node = await startOn(route, { timing: QUICK_BEAT });
    const proxy = await FaultyProxy.before(node.address);
    const [near, far] = await linkUp(await startNode({ timing: QUICK_BEAT }), node, proxy.address);
    proxy.freeze();
    expect([await near.ended(), await far.ended()]).toEqual([undefined, undefined]);
  });

  it('holds back while the peer reads nothing, and goes on when it does', async () => {
    const node = await startOn(route);
    const proxy = await FaultyProxy.before(node.address);
    const ends = await linkUp(await startNode(), node, proxy.address);
    proxy.freeze();
    for (const end of ends) end.link.send(new Uint8Array(12 * MIB));
    await expectHealthy(node);
    expect(ends.map((end) => end.link.congested)).toEqual([true, true]);
    proxy.thaw();
    for (const end of ends) await end.received(1);
    expect(ends.map((end) => end.messages[0]?.length)).toEqual([12 * MIB, 12 * MIB]);
  });

  it('stops without waiting for a dead peer or a silent socket', async () => {
    const timing = { heartbeatMs: NEVER_MS, lingerMs: NEVER_MS, handshakeMs: NEVER_MS };
    const [client, node] = [await startNode({ timing }), await startOn(route, { timing })];
    await rawSocket(node);
    const proxy = await FaultyProxy.before(node.address);
    const ends = await linkUp(client, node, proxy.address);
    proxy.freeze();
    for (const end of ends) end.link.send(new Uint8Array(12 * MIB));
    await Promise.all([client.network.stop(), node.network.stop()]);
    expect(ends.map((end) => end.events)).toEqual([['closed'], ['closed']]);
  });

  it('closes the socket with the link', async () => {
    const timing = { lingerMs: NEVER_MS };
    const node = await startOn(route, { timing });
    const proxy = await FaultyProxy.before(node.address);
    for (const closer of [0, 1]) {
      const ends = await linkUp(await startNode({ timing }), node, proxy.address);
      expect(proxy.openSockets).toBe(2);
      ends[closer]?.link.close();
      await until(() => proxy.openSockets === 0);
    }
  });

  it.each(['timed out', 'the network stopped'])('ends a stalled dial: %s', async (cause) => {
    const sockets: Socket[] = [];
    const port = await serve(createServer((socket) => sockets.push(socket.resume())));
    const client = await startNode({ timing: { dialMs: cause === 'timed out' ? 200 : NEVER_MS } });
    const address = withPort((await startOn(route)).address, port);
    const failure = dialError(client.network.dial(address));
    if (cause !== 'timed out') await until(() => sockets[0]).then(() => client.network.stop());
    expect((await failure).message).toBe(`cannot reach ${address}: ${cause}`);
    await until(() => sockets.every((socket) => socket.destroyed));
  });

  it.each(['reset', 'end', 'corrupt'] as const)('survives a %s at every stage', async (damage) => {
    const timing = { ...QUICK_BEAT, dialMs: 500 };
    const [client, node] = [await startNode({ timing }), await startOn(route, { timing })];
    const proxy = await FaultyProxy.before(node.address);
    let faultsAfterDial = 0;
    for (let chunk = 0; faultsAfterDial < 3; chunk++) {
      proxy.fault = { chunk, damage };
      const link = await client.network.dial(proxy.address).catch(() => undefined);
      if (link === undefined) continue;
      await new Recorder(link).ended();
      faultsAfterDial += 1;
    }
    await until(() => node.accepted.every((end) => end.isClosed));
    expect(proxy.faultsApplied).toBeGreaterThan(5);
    expect(node.accepted.flatMap((end) => end.messages)).toEqual([]);
  });

  it('survives garbage on its port', async () => {
    const node = await startOn(route);
    for (let seed = 0; seed < 20; seed++) {
      const socket = await rawSocket(node);
      if (seed % 4 === 0) socket.resetAndDestroy();
      else socket.end(seededBytes(seed, seed ** 3));
      await until(() => socket.destroyed);
    }
    await expectHealthy(node);
  });
});

describe.each(['tcp', 'ws'] as const)('a %s listener', (route) => {
  it('drops a socket that says nothing', async () => {
    const socket = await rawSocket(await startOn(route, { timing: { handshakeMs: 100 } }));
    expect(await until(() => socket.destroyed)).toBe(true);
  });

  it('accepts 50 nodes of one host at once', async () => {
    const node = await startOn(route);
    const clients = await Promise.all(Array.from({ length: 50 }, () => startNode()));
    await Promise.all(clients.map(({ network }) => network.dial(node.address, node.id)));
    await until(() => node.accepted.length === clients.length);
    const peers = node.accepted.map(({ link }) => link.peer);
    expect(peers.sort()).toEqual(clients.map(({ id }) => id).sort());
  });
});

describe.each(['ws', 'gateway'] as const)('a WebSocket server (%s)', (route) => {
  it.each([
    ['an upgrade without a key', Buffer.from(UPGRADE.replace(/Sec-WebSocket-Key.*\r\n/, ''))],
    ['an upgrade to another protocol', Buffer.from(UPGRADE.replace('websocket', 'h2c'))],
    ['a malformed frame', Buffer.concat([Buffer.from(UPGRADE), RESERVED_OPCODE_FRAME])],
    ['a huge frame', Buffer.concat([Buffer.from(UPGRADE), GIGABYTE_FRAME_HEADER])],
  ])('hangs up on %s', async (_, bytes) => {
    const node = await startOn(route, { timing: { handshakeMs: NEVER_MS } });
    const socket = await rawSocket(node);
    socket.write(bytes);
    await until(() => socket.destroyed);
    await expectHealthy(node);
  });
});

it('fails a dial to a WebSocket server that sends a malformed frame', async () => {
  const server = createHttpServer();
  new WebSocketServer({ server }).on('connection', (webSocket, { socket }) => {
    webSocket.on('error', () => socket.destroy());
    webSocket.once('message', () => socket.write(RESERVED_OPCODE_FRAME));
  });
  const address = `/ip4/127.0.0.1/tcp/${await serve(server)}/ws`;
  const client = await startNode({ timing: { dialMs: NEVER_MS } });
  expect((await dialError(client.network.dial(address))).reason).toBe('unreachable');
});

it('keeps a link through a stall of the process that is longer than the silence allowed', async () => {
  const node = await startOn('tcp', { timing: QUICK_BEAT });
  const [near, far] = await linkUp(await startNode({ timing: QUICK_BEAT }), node);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 * QUICK_BEAT.heartbeatMs);
  far.onMessage = () => far.say('back');
  near.say('there');
  await until(() => near.events.length > 0);
  expect(near.texts).toEqual(['back']);
});

it('ends a link whose listener throws, with a warning', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  const [near, far] = await linkUp(await startNode(), await startOn('tcp'));
  far.onMessage = () => {
    throw new Error('a bug above the transport');
  };
  near.say('trigger');
  await Promise.all([near.ended(), far.ended()]);
  expect(JSON.stringify(warn.mock.calls)).toContain('a bug above the transport');
});
