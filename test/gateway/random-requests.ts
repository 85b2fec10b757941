import { binaryCodec } from '../../src/gateway/protocol/binary-codec.js';
import { payloadFormOf } from '../../src/gateway/protocol/binary/form-of.js';
import { stringifyExact } from '../../src/gateway/protocol/exact-json.js';
import { jsonCodec } from '../../src/gateway/protocol/json-codec.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { binaryFrame, jsonBody, postcardBody } from '../support/binary-client.js';

/** One random request, with its codec: in JSON, in binary with postcard, and in binary with JSON. */
export function framesOf(op, dice) {
  const payload = sampleOf(payloadFormOf(OPERATIONS[op].payload), dice);
  const frame = { v: 2, type: 'request', id: 7, op, payload };
  return [
    [jsonCodec, Buffer.from(stringifyExact(frame))],
    [binaryCodec, binaryFrame(frame, postcardBody)],
    [binaryCodec, binaryFrame(frame, jsonBody)],
  ];
}

/** A value of a form, which its schema may yet refuse. */
function sampleOf(form, dice) {
  const sample = (inner) => sampleOf(inner, dice);
  const some = (make) => Array.from({ length: dice.below(3) }, make);
  switch (form.kind) {
    case 'unit':
      return undefined;
    case 'boolean':
      return dice.chance(0.5);
    case 'byte':
      return dice.below(256);
    case 'unsigned':
    case 'signed':
      return dice.pick([1, 123, 300, 2 ** 53 - 1]);
    case 'u64':
      return 2n ** 64n - 1n - BigInt(dice.below(9));
    case 'string':
    case 'json':
      return dice.pick(form.choices ?? ['a', 'é😀', '{"a":1}', 'x'.repeat(123)]);
    case 'option':
      return dice.chance(0.5) ? sample(form.some) : form.none;
    case 'list':
      return some(() => sample(form.item));
    case 'tuple':
      return form.items.map(sample);
    case 'map':
      return { key: sample(form.value) };
    case 'struct':
      return Object.fromEntries(form.fields.map((field) => [field.name, sample(field.form)]));
    case 'enum': {
      const variant = dice.pick(form.variants);
      return variant.form === undefined ? variant.name : { [variant.name]: sample(variant.form) };
    }
    case 'tagged': {
      const [name, fields] = dice.pick([...form.cases]);
      return { [form.key]: name, ...sample(fields) };
    }
  }
}
