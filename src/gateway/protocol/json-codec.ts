import { z } from 'zod';
import { malformed, ProtocolError } from './errors.js';
import { stringifyExact } from './exact-json.js';
import { type ClientFrame, type Codec, DETECTORS, PROTOCOL_VERSION } from './frames.js';
import { JsonLimitError } from './json-items.js';
import { type Fields, parseObject, parsePayload, requestOf } from './requests.js';
import { natural } from './shapes.js';

const FRAME_ID_MAX = 0xffff;

/** How far from each end of a frame that is not parsed its id is looked for. */
const MARGIN_BYTES = 256;
const LEADING_ID = /^\s*\{(?:[^{[]*,)?\s*"id"\s*:\s*(\d+)\s*,/;
const TRAILING_ID = /,\s*"id"\s*:\s*(\d+)\s*(?:,[^}\]]*)?\}\s*$/;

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
      if (error instanceof JsonLimitError) id = idInMarginsOf(bytes);
      return { type: 'invalid', id, code: error.code, message: error.message };
    }
  },

  encode: (frame) => `{"v":${PROTOCOL_VERSION},${stringifyExact(frame).slice(1)}`,
};

function idOf({ id }: Fields): number {
  if (typeof id === 'number' && Number.isInteger(id) && id >= 0 && id <= FRAME_ID_MAX) return id;
  throw malformed(`id: expected a whole number from 0 to ${FRAME_ID_MAX}`);
}

/** Finds an id that comes before or after all that is nested in the frame; else it is 0. */
function idInMarginsOf(bytes: Uint8Array): number {
  const decoder = new TextDecoder();
  const found =
    LEADING_ID.exec(decoder.decode(bytes.subarray(0, MARGIN_BYTES))) ??
    TRAILING_ID.exec(decoder.decode(bytes.subarray(-MARGIN_BYTES)));
  const id = Number(found?.[1] ?? 0);
  return id <= FRAME_ID_MAX ? id : 0;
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
