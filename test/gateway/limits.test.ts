import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Headcount } from '../../src/gateway/edge/headcount.js';
import { SubscriptionQuota } from '../../src/gateway/edge/subscription-quota.js';
import { Transit } from '../../src/gateway/edge/transit.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { visitorOf } from '../../src/gateway/visitor.js';
import * as limits from '../../src/runtime/limits.js';
import { BinaryClient } from '../support/binary-client.js';
import { Client } from '../support/client.js';
import { closing, frameHeader, rawSocket, upgrade } from '../support/http.js';
import { eventually } from '../support/processes.js';
import { serve, TOKEN } from './served.js';

const { MiB } = limits;
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('connections', () => {
  it.each([
    ['::ffff:192.0.2.1', undefined, '192.0.2.1'],
    ['2001:db8:0:1:a:b:c:d', undefined, '2001:db8:0:1::/64'],
    ['fe80::1%eth0.5', undefined, 'fe80::/64'],
    ['::1', undefined, '::1'],
    ['192.0.2.1', '198.51.100.1', '192.0.2.1'],
    ['127.0.0.1', '198.51.100.1, 192.0.2.1:4711', '192.0.2.1'],
    ['::ffff:127.0.0.1', '[2001:DB8::7]:4711', '2001:db8::/64'],
    ['127.0.0.1', 'unknown', '127.0.0.1'],
  ])('from %s, forwarded for %s, count against %s', (remoteAddress, chain, address) => {
    const headers = chain === undefined ? {} : { 'x-forwarded-for': chain };
    expect(visitorOf({ socket: { remoteAddress }, headers }, '::').address).toBe(address);
  });

  it('are limited for each client of a proxy, and not for the proxy', async () => {
    const { url } = await serve();
    const from = (host) => upgrade(url, { 'x-forwarded-for': `2001:db8::${host}` });
    const open = await Promise.all(times(limits.CONNECTIONS_PER_ADDRESS_MAX, from));
    expect(new Set(open.map(({ status }) => status))).toEqual(new Set([101]));
    expect(await from(999)).toMatchObject({ status: 429, body: expect.stringContaining('256') });
    expect((await upgrade(url, { 'x-forwarded-for': '192.0.2.1' })).status).toBe(101);
    open[0].socket.destroy();
    await eventually(async () => expect((await from(999)).status).toBe(101));
  });

  it('leave room for loopback when the node is full', () => {
    const headcount = new Headcount();
    const [leave] = times(limits.CONNECTIONS_MAX + 1, () => headcount.add('10.0.0.1'));
    expect(headcount.excessOf('10.0.0.1')).toMatchObject({ status: 503 });
    expect(headcount.excessOf('::1')).toBeUndefined();
    leave();
    expect(headcount.excessOf('10.0.0.1')).toBeUndefined();
  });

  it('may pipeline some requests, and are closed for more', async () => {
    const { url, member } = await serve();
    const pipeline = async (count) => {
      const socket = await rawSocket(url);
      socket.write('GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(count));
      return socket;
    };
    let answers = '';
    (await pipeline(limits.PIPELINED_REQUESTS_MAX)).on('data', (data) => (answers += data));
    await eventually(() => expect(answers.match(/200 OK/g)).toHaveLength(32));
    const release = member.store.stall();
    member.create('unflushed');
    await closing(await pipeline(limits.PIPELINED_REQUESTS_MAX + 1));
    release();
  });
});

describe('a client that may not write', () => {
  const readOnly = () => serve(['a'], undefined, { publicAccess: 'read' });

  it('is told the limit of its frames, whether or not it finishes one', async () => {
    const { url, client } = await readOnly();
    const closed = once(client.socket, 'close');
    client.socket.send(Buffer.alloc(limits.LARGE_FRAME_BYTES + 1));
    expect((await closed).join()).toMatch(/^1009,a frame has at most 1048576 bytes/);

    const { socket } = await upgrade(url);
    let heard = '';
    socket.on('data', (data) => (heard += data));
    socket.write(Buffer.concat([frameHeader(90 * MiB), Buffer.alloc(2 * MiB)]));
    await closing(socket);
    expect(heard).toContain('at most 1048576 bytes');
  });

  it('may send a large frame right behind its sign-in', async () => {
    const { client } = await readOnly();
    void client.call('session_authenticate', { club_id: 1001, credential: { Password: TOKEN } });
    expect(await client.text(await client.create('x'.repeat(2 * MiB)))).toHaveLength(2 * MiB);
  });
});

describe('JSON', () => {
  const decode = (junk) =>
    jsonCodec.decode(Buffer.from(`{"v":2,"id":7,"type":"heartbeat","x":${junk}}`));
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  it('nests only so deep, outside its strings', () => {
    expect(decode(nested(limits.NESTING_MAX - 1)).type).toBe('heartbeat');
    expect(decode(JSON.stringify(`"${nested(999)}`)).type).toBe('heartbeat');
    expect(decode(nested(limits.NESTING_MAX))).toMatchObject({
      id: 7,
      message: expect.stringContaining('128 levels'),
    });
  });

  it.each([
    ['in one object', `{${times(5000, (n) => `"k${n}":0`)}}`],
    ['in many', `[${times(5000, (n) => `{"k${n}":0}`)}]`],
    ['in many orders', `[${times(5000, (n) => `{"k${n % 100}":0,"j${n % 99}":0}`)}]`],
    ['that are numbers', `[${times(5000, () => '{"30":0}')}]`],
  ])('has only so many different fields %s', (_, junk) => {
    const message = 'the frame has more than 4096 different fields';
    expect(decode(junk)).toEqual({ type: 'invalid', id: 7, code: 'invalid_argument', message });
  });

  it('is not parsed if that would take too much of the heap', () => {
    const junk = `{"content_hash":12345678901234567890,"a":"€${'x'.repeat(37 * MiB)}"}`;
    expect(decode(junk)).toMatchObject({ id: 7, message: expect.stringContaining('to parse') });
  });

  it('has any number of like objects', () => {
    expect(decode(`[${times(50_000, () => '{"a":{"b":"c:"},"d":[]}')}]`).type).toBe('heartbeat');
  });

  it('is bounded in a binary frame too', async () => {
    const client = await BinaryClient.connect((await serve()).url);
    const assertions = times(5000, (n) => ({ [`k${n}`]: 0 }));
    await expect(client.call('document_create', { assertions })).rejects.toThrow('different');
  });
});

describe('subscriptions', () => {
  it('are limited on a socket, until one is ended', async () => {
    const { client } = await serve();
    const work = await client.create('');
    const subscribe = () => client.subscribe('status', work);
    const [id] = await Promise.all(times(limits.SUBSCRIPTIONS_PER_SOCKET_MAX, subscribe));
    await expect(subscribe()).rejects.toThrow('a socket has at most 10000 subscriptions');
    await client.exchange({ v: 2, type: 'unsubscribe', id });
    await subscribe();
  });

  it('are limited on a node, where a newcomer still gets a few', () => {
    const admit = (held) => quota.admit(held, () => () => {});
    const quota = SubscriptionQuota.of({});
    const [first, second] = times(limits.SUBSCRIPTIONS_PER_NODE_MAX, () => admit(100));
    expect(() => admit(limits.SUBSCRIPTIONS_ASSURED)).toThrow('a node has at most 100000');
    admit(0);
    first();
    second();
    admit(100);
  });
});

it('past the bytes in transit, whoever has made no progress for longest is dropped', () => {
  const dropped = [];
  const transit = new Transit(() => {});
  const [small, moving, stuck, late] = ['small', 'moving', 'stuck', 'late'].map((name) => ({
    drop: () => dropped.push(name),
  }));
  const third = limits.TRANSIT_BYTES_MAX / 3;
  transit.hold(small, 1000);
  for (const share of [moving, stuck, late]) transit.hold(share, third);
  transit.progress(moving, third);
  expect(dropped).toEqual([]);
  transit.hold(late, third + 1);
  expect(dropped).toEqual(['stuck']);
});

it('a quiet client is answered in the middle of a burst of costly requests', async () => {
  const { url, client, member } = await serve();
  const flooder = await Client.connect(url);
  const burst = 300;
  const start = performance.now();
  // Each request seems to take a millisecond, however fast this machine is.
  const clock = vi
    .spyOn(performance, 'now')
    .mockImplementation(() => start + member.node.reader.count);
  onTestFinished(() => clock.mockRestore());
  flooder.socket._socket.cork();
  const create = `{"v":2,"id":1,"type":"request","op":"work_create","payload":{"edition":"empty"}}`;
  const replies = times(burst, () => flooder.exchange(create));
  flooder.socket._socket.uncork();
  const { work_count } = await client.call('server_stats');
  await Promise.all(replies);
  expect(work_count).toBeLessThan(burst);
});
