import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseElement } from '../../src/content/element.js';
import { pin } from '../../src/content/link.js';
import { binaryCodec } from '../../src/gateway/protocol/binary-codec.js';
import { formOf } from '../../src/gateway/protocol/binary/form-of.js';
import { readPostcard } from '../../src/gateway/protocol/binary/postcard-reader.js';
import { elementOut } from '../../src/gateway/protocol/element-shapes.js';
import { parseExact } from '../../src/gateway/protocol/exact-json.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { countJsonItems } from '../../src/gateway/protocol/json-items.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { parsePayload } from '../../src/gateway/protocol/requests.js';
import { bytes } from '../../src/gateway/protocol/shapes.js';
import { ByteReader, ByteWriter } from '../../src/ledger/bytes.js';
import {
  DELTA_OPS_MAX,
  ELEMENT_UNITS_MAX,
  JSON_ITEMS_MAX,
  POSTCARD_ITEMS_MAX,
} from '../../src/runtime/limits.js';
import { BinaryClient, binaryFrame, postcardBody } from '../support/binary-client.js';
import { check, eachSeed } from '../support/seeded.js';
import { framesOf } from './random-requests.js';
import { serve } from './served.js';

const hex = (spelled) => Buffer.from(spelled.replaceAll(' ', ''), 'hex');
const withBody = (op, body) => binaryFrame({ type: 'request', id: 7, op }, () => Buffer.from(body));

describe('a binary frame', () => {
  it('that is malformed gets an error, with its id if it has one, and changes nothing', async () => {
    const { url, member, logs } = await serve();
    const client = await BinaryClient.connect(url);
    const before = await member.view();
    for (const [spelled, id, message] of [
      ['', 0, /cut short/],
      ['02 01 00', 0, /cut short/],
      ['01 01 00 07 01', 7, /format=json/],
      ['02 02 00 07 00', 7, /type: expected/],
      ['02 07 00 07 00', 7, /bytes follow/],
      ['02 05 00 07 3F 01', 7, /unknown detector 63/],
      ['02 05 00 07 01 FF FF FF FF FF FF FF 7F', 7, /payload/],
      ['02 01 00 07 FF 7F', 7, /unknown opcode 0x3fff/],
      ['02 01 00 07 FF FF FF FF FF FF FF FF FF 02', 7, /over 64 bits/],
      ['02 01 00 07 80 80 80 80 80 80 80 80 80 80 00', 7, /over 64 bits/],
      ['02 01 00 07 81 06', 7, /cut short/],
      ['02 01 00 07 81 06 FF FF FF FF 0F 02', 7, /cut short/],
      ['02 01 00 07 81 06 01 02 00', 7, /bytes follow/],
      ['02 01 00 07 81 06 01 03', 7, /index of text, entries, empty/],
      ['02 01 00 07 81 06 02 02 02', 7, /neither 0 nor 1/],
      ['02 01 00 07 81 06 03 00 01 FF', 7, /not UTF-8/],
      ['02 01 00 07 81 06 06 01 FF FF FF FF 0F', 7, /cut short/],
      ['02 01 00 07 81 06 02 7B 22', 7, /neither {"work_create"/],
      ['02 01 00 07 84 06 08 80 80 80 80 80 80 80 10', 7, /payload.work_id/],
      ['02 01 00 07 96 06 05 01 00 01 01 78', 7, /among retain, delete, insert/],
      ['02 01 00 07 81 82 01 04 01 01 01 7B', 7, /must hold JSON/],
    ]) {
      expect(await client.exchange(hex(spelled)), spelled).toEqual({
        ...{ v: 2, type: 'error', id, code: 'protocol_error' },
        message: expect.stringMatching(message),
      });
    }
    expect([await member.view(), await client.call('work_list'), logs]).toEqual([before, [], []]);
  });

  it('is what any other format gets, and an empty one refuses a version', async () => {
    const { url } = await serve();
    expect((await BinaryClient.open(url, '/xudanu?format=JSON')).handshake.type).toBe('handshake');
    const refused = await BinaryClient.open(url, '/xudanu?version=3');
    expect([refused.handshake, await refused.closed]).toEqual([{ type: 'refusal' }, 1003]);
  });

  it('is refused at a list that is too long, before its items are read', () => {
    const body = new ByteWriter()
      .uint(1)
      .uint(0)
      .sized(new Uint8Array(DELTA_OPS_MAX + 1));
    expect(binaryCodec.decode(withBody('work_revise_delta', body.finish()))).toMatchObject({
      code: 'invalid_argument',
      message: expect.stringContaining('at most 100000'),
    });
    const vast = new ByteWriter().sized(new Uint8Array(POSTCARD_ITEMS_MAX)).finish();
    expect(() => readPostcard(new ByteReader(vast), formOf(bytes))).toThrow('more than');
  });

  it('nests only so deep, as does a JSON one', () => {
    const labelled = (depth) => new ByteReader(hex(`${'03 01'.repeat(depth)} 06 09`));
    expect(JSON.stringify(readPostcard(labelled(16), formOf(elementOut)))).toContain('work_id');
    expect(() => readPostcard(labelled(100_000), formOf(elementOut))).toThrow('nests too deeply');
    const json = '{"Label":{"label_id":1,"inner":'.repeat(100_000) + '0' + '}}'.repeat(100_000);
    expect(() => parsePayload(elementOut, JSON.parse(json))).toThrow('nests too deeply');
  });
});

describe('a list', () => {
  /** Fills in a list, and tells how many of its items were then read. */
  function itemsRead(length, item, parse) {
    let count = 0;
    const get = (list, key) => {
      if (typeof key === 'string' && /^\d+$/.test(key)) count++;
      return list[key];
    };
    parse(new Proxy(Array(length).fill(item), { get }));
    return count;
  }
  const refuse = (op, payload) =>
    expect(() => parsePayload(OPERATIONS[op].payload, payload)).toThrow('payload');
  const withData = (bytes) => ({ edition: { entries: [[0, { Data: { bytes } }]] } });

  it.each([
    ['bytes', (bytes) => refuse('work_create', withData(bytes))],
    ['entries', (entries) => refuse('work_create', { edition: { entries } })],
    ['ops', (ops) => refuse('work_revise_delta', { work_id: 1, base_revision: 0, ops })],
    ['labels', (labels) => expect(parseElement({ labels, inner: {} })).toBeUndefined()],
    ['heads', (heads) => expect(pin.safeParse({ heads }).success).toBe(false)],
  ])('of %s is read no further than its first bad item', (_, parse) => {
    expect(itemsRead(16, -1, parse)).toBe(1);
  });

  it('of bytes that no element has room for is not read', () => {
    const parse = (bytes) => refuse('work_create', withData(bytes));
    expect(itemsRead(ELEMENT_UNITS_MAX, 0, parse)).toBe(0);
  });

  it.each([
    (entries) => ({ entries }),
    (value) => ({ type: 'entries', value }),
    (value) => ({ type: 'entries', value, entries: value }),
  ])('of entries is read once, in spelling %#', (spell) => {
    const parse = (list) => parsePayload(OPERATIONS.work_create.payload, { edition: spell(list) });
    expect(itemsRead(16, [0, { Text: { text: 'a' } }], parse)).toBe(16);
  });
});

describe('the items of JSON', () => {
  const vast = `[${'0,'.repeat(JSON_ITEMS_MAX)}0]`;
  const pastLimit = { code: 'invalid_argument', message: expect.stringContaining('more than') };

  it('are counted outside strings only', () => {
    const itemsIn = (value) => {
      if (typeof value !== 'object' || value === null) return 0;
      const inner = Object.values(value).map(itemsIn);
      return inner.reduce((sum, count) => sum + count, Math.max(1, inner.length));
    };
    const text = fc.string({ unit: fc.constantFrom('"', '\\', '{', '[', ',') });
    check(
      fc.property(fc.array(fc.oneof(text, fc.dictionary(text, fc.array(text)))), (value) => {
        expect(countJsonItems(JSON.stringify(value), Infinity)).toBe(itemsIn(value));
      }),
      100,
    );
  });

  it.each([
    ['first', `{"v":2,"id":7,"payload":${vast}}`, 7],
    ['last', `{"payload":{"id":3,"x":${vast}},"id":7,"v":2}`, 7],
    ['only inside the payload', `{"payload":{"id":3,"x":${vast},"id":3}}`, 0],
  ])('are refused past their limit, when the id comes %s', (_, frame, id) => {
    expect(jsonCodec.decode(Buffer.from(frame))).toMatchObject({ ...pastLimit, id });
  });

  it('are bounded in a binary frame too, also when spread over its strings', () => {
    for (const op of ['work_create', 'session_connect']) {
      expect(binaryCodec.decode(withBody(op, `{"work_create":${vast}}`))).toMatchObject(pastLimit);
    }
    const half = `[${'0,'.repeat(JSON_ITEMS_MAX / 2)}0]`;
    const body = new ByteWriter().flag(true).uint(2).text(half).text(half).finish();
    expect(binaryCodec.decode(withBody('document_create', body))).toMatchObject(pastLimit);
  });

  it('leave room for 262,144 entries of text in both spellings, and for any text', () => {
    const entry = countJsonItems('[0,{"Text":{"text":"a"}}],', Infinity);
    expect(2 * entry * 262_144 + 100).toBeLessThan(JSON_ITEMS_MAX);
    const frame = {
      v: 2,
      type: 'request',
      id: 7,
      op: 'work_create',
      payload: { edition: { text: vast } },
    };
    expect(jsonCodec.decode(Buffer.from(JSON.stringify(frame))).type).toBe('request');
  });
});

describe('a body that starts with a brace', () => {
  const requestIn = (op, body) => binaryCodec.decode(withBody(op, body)).request;

  it('is JSON, whose name decides the operation', () => {
    for (const opcodeOf of ['work_grab', 'work_release', 'session_connect', 'governance_seal']) {
      const request = requestIn(opcodeOf, '{"work_grab":{"work_id":5}}');
      expect(request).toEqual({ op: 'work_grab', payload: { work_id: 5 } });
    }
  });

  it('is JSON under every opcode, even if as postcard it would be past a limit', () => {
    const body = JSON.stringify({ work_create: { edition: { text: 'x'.repeat(200) } } });
    for (const op of Object.keys(OPERATIONS))
      expect(requestIn(op, body)?.op, op).toBe('work_create');
  });

  it('is postcard if that is what it reads as, even where its text spells another request', () => {
    expect(requestIn('work_grab', '{')).toEqual({ op: 'work_grab', payload: { work_id: 123 } });
    const server_id = '"work_archive":{"work_id":5}}'.padEnd(123);
    const body = postcardBody('membership_verify', { server_id });
    expect(JSON.parse(Buffer.from(body).toString())).toEqual({ work_archive: { work_id: 5 } });
    expect(requestIn('membership_verify', body)).toEqual({
      op: 'membership_verify',
      payload: { server_id },
    });
  });

  it("is JSON if it reads as both and names the opcode's operation, unless its varint is padded", () => {
    const rest = '"membership_verify":{"server_id":"a"}}'.padEnd(123);
    expect(requestIn('membership_verify', `{${rest}`).payload).toEqual({ server_id: 'a' });
    const padded = Buffer.concat([hex('FB 00'), Buffer.from(rest)]);
    expect(requestIn('membership_verify', padded).payload).toEqual({ server_id: rest });
  });
});

describe('a hash in JSON', () => {
  it.each([
    ['{"content_hash":18446744073709551615}', { content_hash: 2n ** 64n - 1n }],
    ['[{"a":{ "base_hash" :\n9007199254740993 }}]', [{ a: { base_hash: 2n ** 53n + 1n } }]],
    [
      '{"base_hash":"\\u00001","content_hash":9007199254740993}',
      { base_hash: '\u00001', content_hash: 2n ** 53n + 1n },
    ],
    ['{"base_hash":9007199254740992}', { base_hash: 2n ** 53n }],
    ['{"base_hash":9007199254740991}', { base_hash: 2 ** 53 - 1 }],
    ['{"base_hash":18446744073709551616}', { base_hash: 2 ** 64 }],
    ['{"base_hash":9007199254740993e1}', { base_hash: Number('9007199254740993e1') }],
    ['{"a\\"base_hash":9007199254740993}', { 'a"base_hash': 2 ** 53 }],
    [
      '{"base_hash":"9007199254740993","content_hash":9007199254740993}',
      { base_hash: '9007199254740993', content_hash: 2n ** 53n + 1n },
    ],
  ])('is read from %s', (text, value) => expect(parseExact(text)).toEqual(value));

  it('reaches a payload exactly in either codec, and text that looks like one is untouched', () => {
    const hash = '{"content_hash":18446744073709551615}';
    const payload = `{"assertions":[${hash},${JSON.stringify(hash)}]}`;
    const frames = [
      jsonCodec.decode(
        Buffer.from(`{"v":2,"type":"request","id":7,"op":"document_create","payload":${payload}}`),
      ),
      binaryCodec.decode(withBody('document_create', `{"document_create":${payload}}`)),
    ];
    for (const { request } of frames) {
      expect(request.payload.assertions).toEqual([{ content_hash: 2n ** 64n - 1n }, hash]);
    }
  });

  it('is written as its digits', () => {
    const value = {
      Blob: { content_hash: 2n ** 64n - 1n, mime_type: '"\n', width: null, no: undefined },
    };
    const result = { type: 'range_element', value, truncated: true };
    expect(jsonCodec.encode({ type: 'response', id: 7, op: 'x', value: result })).toBe(
      '{"v":2,"type":"response","id":7,"op":"x","value":{"type":"range_element","value":' +
        '{"Blob":{"content_hash":18446744073709551615,"mime_type":"\\"\\n","width":null}},"truncated":true}}',
    );
  });

  it('changes nothing else, whatever the strings hold', () => {
    const piece = fc.constantFrom(
      '"',
      '\\',
      'base_hash',
      '":',
      '9007199254740993',
      '{',
      ',',
      ':',
      '\0',
    );
    const text = fc.array(piece).map((pieces) => pieces.join(''));
    const others = fc.dictionary(
      text.filter((key) => key !== 'base_hash'),
      fc.oneof(text, fc.constant(2 ** 60)),
    );
    check(
      fc.property(others, fc.bigInt(2n ** 53n, 2n ** 64n - 1n), (other, base_hash) => {
        const json = `[${JSON.stringify(other)},{"base_hash":${base_hash}}]`;
        expect(parseExact(json)).toEqual([other, { base_hash }]);
      }),
      300,
    );
  });
});

describe('random requests for every operation', () => {
  it('mean the same in each of their three forms', () =>
    eachSeed(20, (dice) => {
      for (const op of Object.keys(OPERATIONS)) {
        const [json, ...others] = framesOf(op, dice).map(([codec, frame]) => codec.decode(frame));
        const meaning = json.type === 'invalid' ? { ...json, message: expect.any(String) } : json;
        expect(others, op).toEqual([meaning, meaning]);
      }
    }));
});
