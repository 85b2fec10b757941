import '../../transport/polyfills.js';
import type { Socket } from 'node:net';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { generateKeyPair } from '@libp2p/crypto/keys';
import type { Connection, Libp2p, MessageStream, Stream } from '@libp2p/interface';
import { tcp } from '@libp2p/tcp';
import { webSockets } from '@libp2p/websockets';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p, type Libp2pOptions } from 'libp2p';
import { describe, expect, it, onTestFinished } from 'vitest';
import { peerIdOf } from '../../transport/address.js';
import { LINK_PROTOCOL } from '../../transport/stream-link.js';
import { startNode, startOn, type Libp2pNode } from './libp2p-nodes.js';
import { dialError, LIMITS } from './network-contract.js';
import { until, type Recorder } from './recorder.js';

const NEVER_MS = 3_600_000;
/** With these, only the check under test can end a connection. */
const PATIENT = { heartbeatMs: NEVER_MS, firstStreamMs: NEVER_MS };

/** A libp2p node as it comes, which is free to break our protocol. */
async function stockPeer(options: Libp2pOptions = {}): Promise<Libp2p> {
  const peer = await createLibp2p({
    transports: [tcp(), webSockets()],
    connectionEncrypters: [noise()],
    streamMuxers: [yamux()],
    connectionMonitor: { enabled: false },
    ...options,
  });
  onTestFinished(() => peer.stop());
  return peer;
}

async function openStream(node: Libp2pNode): Promise<[Stream, Recorder, Connection]> {
  const address = multiaddr(`${node.address}/p2p/${peerIdOf(node.id)}`);
  const connection = await (await stockPeer()).dial(address);
  const stream = await connection.newStream(LINK_PROTOCOL);
  return [stream, await until(() => node.accepted[0]), connection];
}

function header(length: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(length + 1);
  return bytes;
}

describe('with a stock libp2p peer', () => {
  it.each(['tcp', 'ws'] as const)('takes messages over %s', async (route) => {
    const [stream, far] = await openStream(await startOn(route));
    stream.send(Buffer.concat([header(5), Buffer.from('hello')]));
    await far.received(1);
    expect(far.texts).toEqual(['hello']);
  });

  it('puts the messages of one tick in one write, even across awaits', async () => {
    const [stream, far] = await openStream(await startOn('tcp', { timing: PATIENT }));
    const writes: number[] = [];
    stream.addEventListener('message', ({ data }) => writes.push(data.byteLength));
    for (let count = 0; count < 100; count++) {
      far.say('6 long');
      await Promise.resolve();
    }
    await until(() => writes.length > 0);
    expect(writes).toEqual([100 * (4 + 6)]);
  });

  it('hangs up on an oversized length without waiting for the message', async () => {
    const [stream, far, connection] = await openStream(await startOn('tcp', { timing: PATIENT }));
    stream.send(header(LIMITS.messageBytesMax + 1));
    expect(await far.ended()).toBe('oversized');
    await until(() => connection.status !== 'open');
  });

  it.each([
    ['header', header(9).subarray(0, 2)],
    ['body', Buffer.concat([header(9), Buffer.from('half')])],
  ])('reports a stream that ends within a %s', async (_, bytes) => {
    const [stream, far] = await openStream(await startOn('tcp'));
    stream.send(bytes);
    await stream.close();
    expect(await far.ended()).toBe('truncated');
    expect(far.messages).toEqual([]);
  });

  it('drops a connection that opens no stream of ours', async () => {
    const node = await startOn('tcp', { timing: { firstStreamMs: 300 } });
    const connection = await (await stockPeer()).dial(multiaddr(node.address));
    await expect(connection.newStream('/xudanu/link/0.0.1')).rejects.toThrow();
    await until(() => connection.status !== 'open');
    expect(node.accepted).toEqual([]);
  });

  it('makes one link of a connection, however many streams it opens', async () => {
    const node = await startOn('tcp');
    const [, , connection] = await openStream(node);
    const second = await connection.newStream(LINK_PROTOCOL).catch(() => undefined);
    await until(() => second?.status !== 'open');
    expect(node.accepted).toHaveLength(1);
  });

  it('refuses a key that is not Ed25519, in both directions', async () => {
    const node = await startOn('tcp', { timing: PATIENT });
    const privateKey = await generateKeyPair('secp256k1');
    const peer = await stockPeer({ privateKey, addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] } });
    await expect(peer.dialProtocol(multiaddr(node.address), LINK_PROTOCOL)).rejects.toThrow();
    expect(node.accepted).toEqual([]);
    const address = String(peer.getMultiaddrs()[0]).replace(/\/p2p\/.*/, '');
    expect((await dialError(node.network.dial(address))).reason).toBe('identity');
  });

  it('fails to dial a peer that lacks our protocol, and hangs up', async () => {
    const peer = await stockPeer({ addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] } });
    const address = String(peer.getMultiaddrs()[0]).replace(/\/p2p\/.*/, '');
    const failure = await dialError((await startNode()).network.dial(address));
    expect(failure.message).toContain(LINK_PROTOCOL);
    await until(() => peer.getConnections().length === 0);
  });
});

describe('with a peer that abuses Yamux', () => {
  const GIGABYTE_DATA_HEADER = Buffer.from([0, 0, 0, 0, 0, 0, 0, 1, 0x40, 0, 0, 0]);
  const GIGABYTE_WINDOW_UPDATE = Buffer.from([0, 1, 0, 0, 0, 0, 0, 1, 0x40, 0, 0, 0]);

  /** Opens a link, and gives the encrypted channel beneath the peer's muxer. */
  async function openChannel(node: Libp2pNode): Promise<[MessageStream, Recorder]> {
    const factory = yamux()();
    const channels: MessageStream[] = [];
    const createStreamMuxer = (secured: MessageStream) => {
      channels.push(secured);
      return factory.createStreamMuxer(secured);
    };
    const streamMuxers = [() => ({ protocol: factory.protocol, createStreamMuxer })];
    await (await stockPeer({ streamMuxers })).dialProtocol(multiaddr(node.address), LINK_PROTOCOL);
    return [await until(() => channels[0]), await until(() => node.accepted[0])];
  }

  it('hangs up on a frame that is larger than any window', async () => {
    const [channel, far] = await openChannel(await startOn('tcp', { timing: PATIENT }));
    channel.send(GIGABYTE_DATA_HEADER);
    await far.ended();
    expect(far.events).toEqual(['closed']);
  });

  it('hangs up when the answers to its pings pile up unread', async () => {
    const [channel, far] = await openChannel(await startOn('tcp', { timing: PATIENT }));
    const ping = Buffer.from([0, 2, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1]);
    channel.pause();
    channel.send(Buffer.alloc(ping.length * 2_000_000, ping));
    await far.ended();
    expect(far.events).toEqual(['closed']);
  });

  it('can stop after the peer has half-closed with much unread', async () => {
    const node = await startOn('tcp', { timing: PATIENT });
    const [channel, far] = await openChannel(node);
    const socket: Socket = Reflect.get(Reflect.get(channel, 'stream'), 'socket');
    onTestFinished(() => void socket.destroy());
    socket.pause();
    far.link.send(new Uint8Array(LIMITS.messageBytesMax));
    channel.send(GIGABYTE_WINDOW_UPDATE);
    await new Promise<void>((resolve) => socket.end(resolve));
    await far.ended();
    await expect(node.network.stop()).resolves.toBeUndefined();
  });
});
