// Bytes worked out from the layout, and not by the codec. They may never change.
import { describe, expect, it } from 'vitest';
import { binaryCodec } from '../../src/gateway/protocol/binary-codec.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { readServerFrame } from '../support/binary-client.js';

/** Hex, in which 'quoted' text stands for its UTF-8 with no length. */
function bytesOf(spelled) {
  const parts = spelled.split("'");
  const partOf = (part, at) =>
    at % 2 ? Buffer.from(part) : Buffer.from(part.replace(/\s/g, ''), 'hex');
  return Buffer.concat(parts.map(partOf));
}

const expectEncoded = (frame, spelled) =>
  expect(Buffer.from(binaryCodec.encode(frame)).toString('hex')).toBe(
    bytesOf(spelled).toString('hex'),
  );
const decoded = (spelled) => binaryCodec.decode(bytesOf(spelled));
const response = (id, type, value, more = {}) => ({
  type: 'response',
  id,
  op: 'any',
  value: { type, value, ...more },
});
const region = (...transitions) => ({ starts_inside: false, transitions });
const text = (text) => ({ type: 'text', value: text, text });
const entries = (...entries) => ({ type: 'entries', value: entries, entries });

/** What the JSON codec makes of the same request. */
function inJson(id, op, payload) {
  const frame = jsonCodec.decode(
    Buffer.from(JSON.stringify({ v: 2, type: 'request', id, op, payload })),
  );
  expect(frame.type).toBe('request');
  return frame;
}

describe("upstream's examples", () => {
  it.each([
    ['02 01 00 01 01', 1, 'session_connect', undefined],
    [
      `02 01 00 03 81 06 29 '{"work_create":{"edition":{"text":"hi"}}}'`,
      3,
      'work_create',
      { edition: { text: 'hi' } },
    ],
    ['02 01 00 04 82 06 02 EC 07', 4, 'work_get_edition', { work_id: 1004 }],
    ['02 01 00 05 85 06 02 EC 07', 5, 'work_release', { work_id: 1004 }],
  ])('reads %s', (spelled, id, op, payload) => {
    expect(decoded(spelled)).toEqual(inJson(id, op, payload));
  });

  it('reads a subscription', () => {
    const frame = { type: 'subscribe', id: 6, detector: 'revision', target: 1004 };
    expect(decoded('02 05 00 06 01 EC 07')).toEqual(frame);
  });

  const revised = {
    type: 'work_revised',
    payload: { work_be_id: 1004, revision: 1, session_id: 2 },
  };
  it.each([
    ['02 02 00 01 01 01', response(1, 'id', 1)],
    ['02 02 00 03 01 EC 07', response(3, 'id', 1004)],
    ['02 02 00 04 05 00 02 68 69', response(4, 'edition', text('hi'))],
    [
      "02 03 00 05 03 15 'work 1004 not grabbed'",
      { type: 'error', id: 5, code: 'not_grabbed', message: 'work 1004 not grabbed' },
    ],
    ['02 02 00 06 02 01', response(6, 'humber', 1)],
    ['02 04 00 01 01 02 EC 07 01 02', { type: 'event', id: 1, event: revised }],
  ])('writes %s', (spelled, frame) => expectEncoded(frame, spelled));
});

describe('a request in postcard', () => {
  const ops = [
    { type: 'retain', count: 300 },
    { type: 'insert', text: 'é' },
  ];
  const royalty = {
    ...{ type: 'royalty_record', origin_server_id: 'a', target_server_id: 'b' },
    ...{ content_fingerprint_hex: 'c', royalty_type: { custom: 'd' }, amount: 5 },
  };
  it.each([
    ['work_create', "81 06 04 00 02 'hi'", { edition: { text: 'hi' } }],
    [
      'work_create',
      "81 06 05 02 01 01 'k' 07",
      { edition: 'empty', request_key: { client_id: 'k', counter: 7 } },
    ],
    ['work_list', '94 06 05 01 0A 00 01 01', { limit: 10, archived: true }],
    ['work_list', '94 06', {}],
    ['session_connect', '01 00', undefined],
    ['work_grab', '84 06 0A 81 80 80 80 80 80 80 80 80 00', { work_id: 1 }],
    [
      'work_revise_delta',
      "96 06 16 09 03 02 06 'retain' AC 02 06 'insert' 02 C3 A9",
      { work_id: 9, base_revision: 3, ops },
    ],
    [
      'session_authenticate',
      "05 06 E9 07 01 02 'pw'",
      { club_id: 1001, credential: { Password: 'pw' } },
    ],
    ['document_add', `82 82 01 0A 09 01 07 '{"A":1}'`, { document_id: 9, assertions: [{ A: 1 }] }],
    [
      'governance_propose',
      "81 36 1A 01 0E 'royalty_record' 01 'a' 01 'b' 01 'c' 03 01 'd' 05",
      { transactions: [royalty] },
    ],
  ])('is read as %s from %s', (op, spelled, payload) => {
    expect(decoded(`02 01 01 02 ${spelled}`)).toEqual(inJson(0x102, op, payload));
  });

  it.each([
    ['00', 'status'],
    ['40', 'conflicts'],
  ])('subscribes by %s to %s', (index, detector) => {
    expect(decoded(`02 05 FF FF ${index} 09`)).toEqual({
      type: 'subscribe',
      id: 65_535,
      detector,
      target: 9,
    });
  });
});

describe('a result', () => {
  const blob = {
    content_hash: 2n ** 64n - 1n,
    mime_type: 'i',
    byte_size: 128,
    width: 2,
    height: null,
    content_hash_hex: 'ff',
  };
  const operations = [
    { Brightness: -2 },
    { Crop: { x: 1, y: 2, width: 3, height: 4 } },
    'Grayscale',
  ];
  const overlay = { base_hash: 5n, operations, mime_type: 'i', base_hash_hex: '05' };
  const work = { work_id: 1004, owner: 1000, revision_count: 3, is_grabbed: true };
  const source = {
    work_id: 9,
    version: 'v',
    revision: 1,
    start: 2,
    end: 3,
    node_id: 'n',
    author: 4,
  };
  const ref = { kind: 'single', work_context: 8, original_context: null };
  const member = {
    server_id: 's',
    verifying_key_hex: 'v',
    kex_public_hex: 'k',
    endorsed_by: [],
    joined_at: 9,
  };
  const change = { revision: 1, version: 'v', parents: ['p'], node_id: 'n', author: 2, time: 3 };

  // A bar shows where upstream's part ends and the trailer starts.
  it.each([
    ['void', undefined, '00'],
    ['boolean', true, '03 01'],
    ['id', 2 ** 53 - 1, '01 FF FF FF FF FF FF FF 0F'],
    ['edition', { type: 'empty', empty: null }, '05 02'],
    [
      'edition',
      entries(
        [-1, { Data: { bytes: [0, 200] } }],
        [64, { Label: { label_id: 7, inner: { Text: { text: 'é' } } } }],
        [65, { Work: { work_id: 9 } }],
      ),
      '05 01 03  01 00 02 00 C8  80 01 03 07 01 02 C3 A9  82 01 06 09',
    ],
    [
      'edition',
      entries([0, { Blob: blob }], [1, { Overlay: { overlay } }]),
      `05 01 02  00 07 FF FF FF FF FF FF FF FF FF 01 01 'i' 80 01 01 02 00
       02 08 05 03 00 03 04 01 02 03 04 08 01 'i' | 03 02 'ff' 03 02 '05'`,
    ],
    ['range_element', null, '06 00'],
    ['range_element', { PlaceHolder: { id: 3 } }, '06 01 04 03'],
    [
      'work_list',
      [
        { ...work, conflict_count: 2, title: 'T' },
        { ...work, owner: null, conflict_count: 0 },
      ],
      "0D 02  EC 07 01 E8 07 03 01 01 01 'T'  EC 07 00 03 01 00 | 01 02 01 00",
    ],
    [
      'link_info',
      {
        link_id: 1,
        origin: 8,
        destination: 9,
        origin_ref: { ...ref, excerpt: 'e', start: 2, end: 5 },
        destination_ref: null,
      },
      "0E 01 08 09 01 06 'single' 01 08 00 01 01 'e' 00 00 | 0A 01 02 01 05 00 00 00 00 00 00",
    ],
    [
      'bundle_results',
      {
        bundles: [
          { type: 'array', region: region(0, 1), elements: [{ Text: { text: 'a' } }], source },
          { type: 'place_holder', region: region(1, 3) },
        ],
      },
      `1D 02  05 'array' 00 02 00 02 01 01 01 'a'  0C 'place_holder' 00 02 02 06
       | 0A 01 09 01 'v' 01 02 03 01 'n' 04  01 00`,
    ],
    [
      'shared_region_result',
      { region: { starts_inside: true, transitions: [-(2 ** 53 - 1), -3, 100] } },
      '1F 01 03 FD FF FF FF FF FF FF 1F 05 C8 01',
    ],
    ['shared_mapping_result', { pairs: [[1, 2]] }, '20 01 02 04'],
    ['endorsement_result', { endorsements: [[1000, 1]] }, '30 01 E8 07 01'],
    [
      'membership_list_result',
      { members: [{ ...member, status: 'active', role: 'voter' }] },
      "40 01 01 's' 01 'v' 01 'k' 00 09 00 | 06 05 'voter'",
    ],
    ['history', [change], "80 08 01 01 01 'v' 01 01 'p' 01 'n' 02 03 00"],
  ])('tagged %s is written and read (%#)', (type, value, body) => {
    const spelled = `02 02 00 07 ${body.replace('|', '')}`;
    expectEncoded(response(7, type, value), spelled);
    expect(readServerFrame(bytesOf(spelled)).value).toEqual({ type, value });
  });

  it('that was cut ends with a flag', () => {
    const found = [
      {
        work_id: 9,
        owner: null,
        revision_count: 0,
        matches: [{ start: 1, end: 2 }],
        first_work_id: 8,
      },
    ];
    const frame = response(7, 'text_transclusion_results', found, { truncated: true });
    const spelled = '02 02 00 07 12 01 09 00 00 01 02 04  01 08  01';
    expectEncoded(frame, spelled);
    expect(readServerFrame(bytesOf(spelled)).value).toEqual(frame.value);
  });

  it.each(['blob_get', 'blob_get_preview'])('of %s is raw bytes with no tag', (op) => {
    expectEncoded({ ...response(7, 'string', 'AP+A'), op }, '02 02 00 07 03 00 FF 80');
  });
});

describe('other frames', () => {
  const event = (type, payload) => ({ type: 'event', id: 300, event: { type, payload } });
  const result = {
    number: 1,
    element: { Work: { work_id: 9 } },
    source_work_id: 9,
    source_edition_id: null,
    is_direct: true,
    timestamp: 5,
  };
  it.each([
    [`02 00 00 00 07 '{"a":1}'`, { type: 'handshake', payload: { a: 1 } }],
    ['02 07 00 00', { type: 'heartbeat', id: 0 }],
    ['02 04 01 2C AC 02 01 09 02', event('work_released', { work_be_id: 9, session_id: 2 })],
    [
      '02 04 01 2C AC 02 03 09 00 02 02 04',
      event('range_filled', { edition_be_id: 9, region: region(1, 2) }),
    ],
    [
      '02 04 01 2C AC 02 40 09 02',
      event('work_conflicts_changed', { work_be_id: 9, conflict_count: 2 }),
    ],
    [
      '02 04 01 2C AC 02 41 03 01 06 09 01 09 00 01 05',
      event('result_recorded', { recorder_id: 3, result }),
    ],
  ])('are written as %s', (spelled, frame) => expectEncoded(frame, spelled));
});
