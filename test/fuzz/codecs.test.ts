import { binaryCodec } from '../../src/gateway/protocol/binary-codec.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { framesOf } from '../gateway/random-requests.js';
import { binaryFrame } from '../support/binary-client.js';
import { fuzz, wrapped } from './harness.js';

const OTHER_FRAMES = [
  { v: 2, type: 'subscribe', id: 7, payload: { detector_type: 'revision', target_id: 1004 } },
  { v: 2, type: 'unsubscribe', id: 7 },
  { v: 2, type: 'heartbeat', id: 7 },
];

/** Of every operation in the table, as far as a few random tries give a valid one. */
function requestsFrom(dice) {
  const tries = Object.keys(OPERATIONS).flatMap((op) => Array(6).fill(op));
  return tries.flatMap((op) => {
    const [[, json], [, postcard]] = framesOf(op, dice);
    return jsonCodec.decode(json).type === 'invalid' ? [] : { op, json, postcard };
  });
}

/** A refusal must be one that can be sent. */
function readerOf(codec) {
  return (bytes) => {
    const frame = codec.decode(bytes);
    if (frame.type === 'invalid') codec.encode({ ...frame, type: 'error' });
    return frame.type !== 'invalid';
  };
}

fuzz('the JSON codec', 2500, (dice) => {
  const texts = requestsFrom(dice).map(({ json }) => json.toString());
  texts.push(...OTHER_FRAMES.map((frame) => JSON.stringify(frame)));
  return {
    samples: texts.flatMap((text) => [Buffer.from(text), wrapped(text, Buffer.from)]),
    parse: readerOf(jsonCodec),
  };
});

fuzz('the binary codec', 3000, (dice) => {
  const requests = requestsFrom(dice).flatMap(({ op, json, postcard }) => {
    const framed = (body) => binaryFrame({ type: 'request', id: 7, op }, () => Buffer.from(body));
    const payload = /"payload":(.*)\}$/.exec(json.toString())?.[1];
    if (payload === undefined) return [postcard];
    const body = postcard.subarray(framed('').length);
    const afterLength = body.subarray(body.findIndex((byte) => byte < 0x80) + 1);
    return [postcard, wrapped(afterLength, framed), wrapped(`{"${op}":${payload}}`, framed)];
  });
  return {
    samples: [...requests, ...OTHER_FRAMES.map((frame) => binaryFrame(frame))],
    parse: readerOf(binaryCodec),
  };
});
