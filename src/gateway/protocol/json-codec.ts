import { z } from 'zod';
import { ProtocolError } from './errors.js';
import {
  type ClientFrame,
  type Codec,
  DETECTORS,
  PROTOCOL_VERSION,
  type Request,
} from './frames.js';
import { isOperation, OPERATIONS } from './operations.js';
import { natural } from './shapes.js';

const FRAME_ID_MAX = 0xffff;
const ECHOED_LENGTH_MAX = 64;

const utf8 = new TextDecoder('utf-8', { fatal: true });
const subscription = z.object({
  detector_type: z.enum(DETECTORS),
  target_id: natural,
});

type Fields = Readonly<Record<string, unknown>>;

export const jsonCodec: Codec = {
  decode(bytes) {
    let id = 0;
    try {
      const fields = parseObject(bytes);
      id = idOf(fields);
      return frameOf(id, fields);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      return { type: 'invalid', id, code: error.code, message: error.message };
    }
  },

  encode(frame) {
    if (frame.type !== 'response' || frame.value.type !== 'materialized') {
      return JSON.stringify({ v: PROTOCOL_VERSION, ...frame });
    }
    const { value: result, ...head } = frame;
    const opening = JSON.stringify({ v: PROTOCOL_VERSION, ...head }).slice(0, -1);
    return `${opening},"value":{"type":"${result.type}","value":${result.value.json}}}`;
  },
};

function malformed(message: string): ProtocolError {
  return new ProtocolError('protocol_error', message);
}

function parseObject(bytes: Uint8Array): Fields {
  let value: unknown;
  try {
    value = JSON.parse(utf8.decode(bytes));
  } catch (error) {
    throw malformed(`the frame is not ${error instanceof SyntaxError ? 'JSON' : 'UTF-8'}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw malformed('the frame is not a JSON object');
}

function idOf({ id }: Fields): number {
  if (typeof id === 'number' && Number.isInteger(id) && id >= 0 && id <= FRAME_ID_MAX) return id;
  throw malformed(`id: expected a whole number from 0 to ${FRAME_ID_MAX}`);
}

function frameOf(id: number, { v, type, op, payload }: Fields): ClientFrame {
  if (v !== PROTOCOL_VERSION) throw malformed(`v: expected ${PROTOCOL_VERSION}`);
  if (type === 'request') return { type, id, request: requestOf(op, payload) };
  if (type === 'unsubscribe' || type === 'heartbeat') return { type, id };
  if (type === 'subscribe') {
    const { detector_type, target_id } = parsePayload(subscription, payload);
    return { type, id, detector: detector_type, target: target_id };
  }
  throw malformed('type: expected "request", "subscribe", "unsubscribe" or "heartbeat"');
}

function requestOf(op: unknown, payload: unknown): Request {
  if (typeof op !== 'string') throw malformed('op: expected the name of an operation');
  if (!isOperation(op)) {
    throw malformed(`unknown operation ${JSON.stringify(op.slice(0, ECHOED_LENGTH_MAX))}`);
  }
  return { op, payload: parsePayload<unknown>(OPERATIONS[op].payload, payload) } as Request;
}

function parsePayload<T>(schema: z.ZodType<T>, payload: unknown): T {
  const parsed = schema.safeParse(payload);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const message = `${['payload', ...(issue?.path ?? [])].join('.')}: ${issue?.message ?? 'invalid'}`;
  const isLimit = issue?.code === 'custom' && issue.params?.isLimit === true;
  throw isLimit ? new ProtocolError('invalid_argument', message) : malformed(message);
}
