import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { DELTA_OPS_MAX, FRAME_BYTES_MAX, MiB } from '../../src/runtime/limits.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';
import { opsOf } from '../support/edits.js';
import { serve } from './served.js';

const request = (op, payload) => ({ v: 2, type: 'request', id: 7, op, payload });
const retain = (count) => ({ type: 'retain', count });
const delta = (ops) => (work_id) =>
  request('work_revise_delta', { work_id, base_revision: 0, ops });
const merge = (base_version) => (work_id) =>
  request('work_merge_delta', { work_id, base_version, ops: [] });
const subscribe = (payload) => ({ v: 2, type: 'subscribe', id: 7, payload });

/** Sends one frame to a node whose one work is grabbed, and checks that only an error came of it. */
async function expectRefused(frameOf, expected) {
  const { client, member, logs } = await serve();
  const work_id = await client.createAndGrab('a😀c');
  const before = await member.view();
  const answer = await client.exchange(await frameOf(work_id, client), { binary: false });
  expect(answer).toEqual({ v: 2, type: 'error', message: expect.any(String), ...expected });
  expect(answer.message.length).toBeLessThan(200);
  expect([await client.text(work_id), await member.view(), logs]).toEqual(['a😀c', before, []]);
}

describe('an error, no change, and a socket that lives', () => {
  it.each([
    ['nothing', ''],
    ['broken JSON', '{"v":2,"id":7'],
    ['JSON that is no object', 'null'],
    ['an array', '[]'],
    ['deep nesting', '['.repeat(200_000)],
    [
      'bytes that are not UTF-8',
      Buffer.from('{"v":2,"type":"heartbeat","id":7,"x":"\xff"}', 'latin1'),
    ],
    ['no id', { v: 2, type: 'request', op: 'work_list' }],
    ['an id over 16 bits', { ...request('work_list'), id: 65_536 }],
  ])('answer %s, with id 0', (_, frame) =>
    expectRefused(() => frame, { id: 0, code: 'protocol_error' }),
  );

  it.each([
    ['the wrong version', () => ({ ...request('work_list'), v: 1 })],
    ['an unknown type', () => ({ v: 2, type: 'response', id: 7 })],
    ['an unknown operation', () => request('work_'.repeat(9000))],
    ['an inherited name', () => request('constructor')],
    ['no operation', () => request(undefined)],
    ['no payload', () => request('work_grab')],
    ['an id as a string', (work_id) => request('work_grab', { work_id: String(work_id) })],
    ['an id past 2^53', () => request('work_grab', { work_id: 2 ** 53 })],
    ['text that is a number', () => request('work_create', { edition: { text: 1 } })],
    [
      'half a request key',
      () => request('work_create', { edition: 'empty', request_key: { counter: 1 } }),
    ],
    ['a negative count', delta([retain(-1)])],
    ['a fraction', delta([retain(0.5)])],
    ['an unknown delta op', delta([{ type: 'swap' }])],
    ['no ops', delta(undefined)],
    ['an unknown detector', (target_id) => subscribe({ detector_type: 'smoke', target_id })],
  ])('answer %s as a protocol error', (_, frameOf) =>
    expectRefused(frameOf, { id: 7, code: 'protocol_error' }),
  );

  it.each([
    ['a retain past the end', delta([retain(4)])],
    ['a delete past the end', delta(opsOf([1, 3, '']))],
    ['a good op and then one past the end', delta([...opsOf([0, 1, 'x']), retain(2 ** 53 - 1)])],
    ['too many ops', delta(Array(DELTA_OPS_MAX + 1).fill(retain(0)))],
    ['a lone surrogate in a delta', delta(opsOf([0, 0, '\ud83d']))],
    [
      'a pair split over two inserts',
      delta([...opsOf([0, 0, '\ud83d']), ...opsOf([0, 0, '\ude00'])]),
    ],
    [
      'a lone surrogate in a revise',
      (work_id) => request('work_revise', { work_id, edition: { text: 'a\ude00' } }),
    ],
    [
      'a lone surrogate in a new work',
      () => request('work_create', { edition: { text: '\ude00\ud83d' } }),
    ],
    ['a work over the limit', delta(opsOf([0, 0, 'x'.repeat(32 * MiB - 2)]))],
    [
      'an edit over the limit',
      () => request('work_create', { edition: { text: 'é'.repeat(16 * MiB) } }),
    ],
    ['a version that is none', merge('yesterday')],
    ['an empty version', merge('')],
  ])('answer %s as an invalid argument', (_, frameOf) =>
    expectRefused(frameOf, { id: 7, code: 'invalid_argument' }),
  );

  it.each([
    ['a read', () => request('work_get_edition', { work_id: 9 })],
    ['a grab', () => request('work_grab', { work_id: 9 })],
    ['a subscription', () => subscribe({ detector_type: 'revision', target_id: 9 })],
  ])('answer %s of an unknown work', (_, frameOf) =>
    expectRefused(frameOf, { id: 7, code: 'work_not_found', message: 'work not found: 9' }),
  );
});

describe('a version', () => {
  it('that has yet to arrive is an error to retry, unlike one of another work', async () => {
    const { client, member } = await serve();
    const elsewhere = await new Cluster().start('b');
    const key = { clientId: 'laptop', counter: 0 };
    const work_id = member.create('text', key);
    elsewhere.patch(elsewhere.create('text', key), [0, 0, 'more ']);
    const base_version = elsewhere.node.reader.version(work_id);
    expect(await client.refusal('work_merge_delta', { work_id, base_version, ops: [] })).toBe(
      'not_found',
    );
    const other = { work_id: await client.create('other'), base_version, ops: [] };
    expect(await client.refusal('work_merge_delta', other)).toBe('invalid_argument');
  });
});

describe('the node', () => {
  it('closes a socket whose frame is over the limit, and serves the others', async () => {
    const { url, client } = await serve();
    const greedy = await Client.open(url);
    const closed = once(greedy.socket, 'close');
    greedy.socket.send(Buffer.alloc(FRAME_BYTES_MAX + 1));
    expect((await closed).join()).toBe(`1009,a frame has at most ${FRAME_BYTES_MAX} bytes`);
    await expect(Client.open(url, '/elsewhere')).rejects.toThrow();
    expect(await client.call('work_list')).toEqual([]);
  });
});

it("an event that cannot be encoded costs its subscriber's socket, and not the node", async () => {
  const { client, url, logs } = await serve();
  const work_id = await client.createAndGrab('before');
  const subscriber = await Client.connect(url);
  await subscriber.exchange(subscribe({ detector_type: 'revision', target_id: work_id }));
  const { encode } = jsonCodec;
  const spy = vi.spyOn(jsonCodec, 'encode').mockImplementation((frame) => {
    if (frame.type === 'event') throw new RangeError('too long');
    return encode(frame);
  });
  onTestFinished(() => spy.mockRestore());
  await client.call('work_revise', { work_id, edition: { text: 'after' } });
  expect([await subscriber.closed, await client.text(work_id)]).toEqual([1011, 'after']);
  expect(logs).toEqual(['cannot serve a client: too long']);
});
