import { ByteReader, ByteWriter, DecodeError } from '../../ledger/bytes.js';
import { formOf } from './binary/form-of.js';
import {
  DETECTOR_INDEXES,
  EVENT_INDEXES,
  FRAME_TYPES,
  RAW_REPLY_OPERATIONS,
  TAG_INDEXES,
} from './binary/indexes.js';
import { writePostcard } from './binary/postcard-writer.js';
import { readRequest } from './binary/request-body.js';
import { readUnsigned } from './binary/varint.js';
import { ERROR_CODES, malformed, ProtocolError } from './errors.js';
import { EVENTS } from './events.js';
import { type ClientFrame, type Codec, DETECTORS, PROTOCOL_VERSION } from './frames.js';
import { parsePayload } from './requests.js';
import { type Result, RESULTS } from './results.js';
import { natural } from './shapes.js';

export const binaryCodec: Codec<Uint8Array> = {
  decode(bytes) {
    const reader = new ByteReader(bytes);
    let id = 0;
    try {
      const [version, type] = [reader.byte(), reader.byte()];
      id = (reader.byte() << 8) | reader.byte();
      if (version !== PROTOCOL_VERSION) {
        throw malformed(
          `a binary frame starts with ${PROTOCOL_VERSION}; for JSON add ?format=json`,
        );
      }
      const frame = readFrame(reader, type, id);
      reader.end();
      return frame;
    } catch (thrown) {
      const error = thrown instanceof DecodeError ? malformed(`frame: ${thrown.message}`) : thrown;
      if (!(error instanceof ProtocolError)) throw error;
      return { type: 'invalid', id, code: error.code, message: error.message };
    }
  },

  encode(frame) {
    const id = frame.type === 'handshake' ? 0 : frame.id;
    const writer = new ByteWriter();
    writer.raw(Uint8Array.of(PROTOCOL_VERSION, FRAME_TYPES[frame.type], id >> 8, id & 0xff));
    switch (frame.type) {
      case 'handshake':
        writer.text(JSON.stringify(frame.payload));
        break;
      case 'response':
        writeResult(writer, frame.op, frame.value);
        break;
      case 'error':
        writer.byte(ERROR_CODES.indexOf(frame.code)).text(frame.message);
        break;
      case 'event': {
        const { type, payload } = frame.event;
        writePostcard(
          writer.uint(id).uint(EVENT_INDEXES[type]),
          formOf(EVENTS[type].payload),
          payload,
        );
        break;
      }
      case 'heartbeat':
        break;
    }
    return writer.view();
  },
};

function readFrame(reader: ByteReader, type: number, id: number): ClientFrame {
  switch (type) {
    case FRAME_TYPES.request:
      return { type: 'request', id, request: readRequest(reader) };
    case FRAME_TYPES.subscribe: {
      const index = readUnsigned(reader);
      const detector = DETECTORS.find((name) => DETECTOR_INDEXES[name] === index);
      if (detector === undefined) throw malformed(`unknown detector ${String(index)}`);
      return {
        type: 'subscribe',
        id,
        detector,
        target: parsePayload(natural, readUnsigned(reader)),
      };
    }
    case FRAME_TYPES.unsubscribe:
      return { type: 'unsubscribe', id };
    case FRAME_TYPES.heartbeat:
      return { type: 'heartbeat', id };
    default:
      throw malformed(
        'type: expected 1 (request), 5 (subscribe), 6 (unsubscribe) or 7 (heartbeat)',
      );
  }
}

function writeResult(writer: ByteWriter, op: string, result: Result): void {
  if (result.type === 'string' && RAW_REPLY_OPERATIONS.includes(op)) {
    writer.sized(fromBase64(result.value));
    return;
  }
  writer.uint(TAG_INDEXES[result.type]);
  if (result.type === 'void') return;
  writePostcard(writer, formOf(RESULTS[result.type]), result.value);
  if (result.truncated) writer.flag(true);
}

function fromBase64(text: string): Uint8Array {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}
