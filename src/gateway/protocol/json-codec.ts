import { z } from 'zod';
import { malformed, ProtocolError } from './errors.js';
import { stringifyExact } from './exact-json.js';
import { type ClientFrame, type Codec, DETECTORS, PROTOCOL_VERSION } from './frames.js';
import { type Fields, parseObject, parsePayload, requestOf } from './requests.js';
import { natural } from './shapes.js';

const FRAME_ID_MAX = 0xffff;

const subscription = z.object({
  detector_type: z.enum(DETECTORS),
  target_id: natural,
});

export const jsonCodec: Codec<string> = {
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

  encode: (frame) => stringifyExact({ v: PROTOCOL_VERSION, ...frame }),
};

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
