import { payloadFormOf, formOf } from '../../src/gateway/protocol/binary/form-of.js';
import {
  DETECTOR_INDEXES,
  EVENT_INDEXES,
  FRAME_TYPES,
  RAW_REPLY_OPERATIONS,
  TAG_INDEXES,
} from '../../src/gateway/protocol/binary/indexes.js';
import { readPostcard } from '../../src/gateway/protocol/binary/postcard-reader.js';
import { writePostcard } from '../../src/gateway/protocol/binary/postcard-writer.js';
import { ERROR_CODES } from '../../src/gateway/protocol/errors.js';
import { EVENTS } from '../../src/gateway/protocol/events.js';
import { stringifyExact } from '../../src/gateway/protocol/exact-json.js';
import { NOT_SERVED } from '../../src/gateway/protocol/not-served.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import { ByteReader, ByteWriter } from '../../src/ledger/bytes.js';
import { Client } from './client.js';

const nameAt = (indexes, index) => Object.keys(indexes).find((name) => indexes[name] === index);

/** A payload must be in the one spelling that postcard has: see docs/protocol.md. */
export function postcardBody(op, payload) {
  const body = new ByteWriter();
  if (op in OPERATIONS) writePostcard(body, payloadFormOf(OPERATIONS[op].payload), payload ?? {});
  return body.finish();
}

export function jsonBody(op, payload) {
  return Buffer.from(payload === undefined ? '' : stringifyExact({ [op]: payload }));
}

/** The bytes of a frame that is given as in JSON. */
export function binaryFrame({ type, id, op, payload }, bodyOf = postcardBody) {
  const frame = new ByteWriter().raw(Uint8Array.of(2, FRAME_TYPES[type], id >> 8, id & 255));
  if (type === 'subscribe') {
    frame.uint(DETECTOR_INDEXES[payload.detector_type]).uint(payload.target_id);
  } else if (type === 'request') {
    frame.uint((OPERATIONS[op] ?? NOT_SERVED[op]).opcode);
    const body = bodyOf(op, payload);
    if (body.length > 0) frame.sized(body);
  }
  return frame.finish();
}

/** A server's frame as JSON has it. `op` is that of the request which it answers. */
export function readServerFrame(bytes, op = undefined) {
  const reader = new ByteReader(bytes);
  const [v, index, high, low] = reader.raw(4);
  const [type, id] = [nameAt(FRAME_TYPES, index), high * 256 + low];
  const frame = { v, type, ...BODIES[type](reader, id, op) };
  reader.end();
  return frame;
}

const BODIES = {
  handshake: (reader) => ({ payload: JSON.parse(reader.text()) }),
  response: (reader, id, op) => ({ id, op, value: readResult(reader, op) }),
  error: (reader, id) => ({ id, code: ERROR_CODES[reader.byte()], message: reader.text() }),
  heartbeat: (_, id) => ({ id }),
  event(reader, id) {
    if (reader.uint() !== id) throw new Error('an event does not repeat its id');
    const type = nameAt(EVENT_INDEXES, reader.uint());
    return { id, event: { type, payload: readPostcard(reader, formOf(EVENTS[type].payload)) } };
  },
};

function readResult(reader, op) {
  if (RAW_REPLY_OPERATIONS.includes(op)) {
    const value = Buffer.from(reader.sized()).toString('base64');
    const isVoid = value === '' && OPERATIONS[op].results.includes('void');
    return isVoid ? { type: 'void' } : { type: 'string', value };
  }
  const type = nameAt(TAG_INDEXES, reader.uint());
  if (type === 'void') return { type };
  const value = readPostcard(reader, formOf(RESULTS[type]));
  return {
    type,
    value: type === 'edition' ? inBothSpellings(value) : value,
    ...(reader.remaining > 0 && { truncated: reader.flag() }),
  };
}

function inBothSpellings(edition) {
  if (edition === 'empty') return { type: 'empty', empty: null };
  const [[type, value]] = Object.entries(edition);
  return { type, value, ...edition };
}

/** A client of the binary codec that sends postcard. It takes and gives frames as JSON has them. */
export class BinaryClient extends Client {
  static readonly path: string = '/xudanu';
  protected readonly bodyOf = postcardBody;
  /** A binary reply does not say what it answers. */
  private readonly opsById = new Map();

  protected encode(frame) {
    this.opsById.set(frame.id, frame.op ?? frame.type);
    return binaryFrame(frame, this.bodyOf);
  }

  protected decode(data) {
    if (data.length === 0) return { type: 'refusal' };
    return readServerFrame(data, this.opsById.get(data.readUInt16BE(2)));
  }
}

/** The same, with upstream's JSON bodies. */
export class JsonBodyClient extends BinaryClient {
  protected readonly bodyOf = jsonBody;
}
