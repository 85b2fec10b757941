// Makes bad inputs of good ones: bytes, text, or values that an encoder will spell.
import { ByteWriter } from '../../src/ledger/bytes.js';

const EDGES = [0, 1, 2, 127, 128, 4095, 4096, 2 ** 16, 2 ** 24, 2 ** 25 - 999, 2 ** 28];
const NUMBERS = [...EDGES, 2 ** 31, 2 ** 32, 2 ** 47 - 1, 2 ** 47, 2 ** 53 - 1];
/** Far more than a sample holds, and within the limits that would refuse it unread. */
const CLAIM = 2 ** 24;
const TEXTS = ['', 'a', 'c', '😀', '\0', '\n', '\ufffc', '__proto__', '0'.repeat(64), '{}'];
const MISFITS = [
  ...[null, true, -1, -0, 0.5, 2 ** 53, 1e308, '\ud800', 'constructor', 'x'.repeat(9000)],
  ...[[], [[]], {}, { length: 1e9 }, JSON.parse('{"__proto__":{"toString":0}}'), undefined],
];
const OPENERS = ['[', '{"a":', '{"Label":{"label_id":1,"inner":'];

const isNested = (value) => typeof value === 'object' && value !== null;

/** `donor` is another sample, of which parts may be spliced in. */
export function damage(dice, sample, donor) {
  // By itself, since such text is too deep to be spelled again.
  const json = typeof sample === 'string' && dice.chance(0.02) ? jsonIn(sample) : undefined;
  if (json !== undefined) return nestedDeeply(dice, json);
  let damaged = damageOnce(dice, sample, donor);
  while (dice.chance(0.3)) damaged = damageOnce(dice, damaged, donor);
  return damaged;
}

/** The bytes with a vast count or length in place of each number in turn, or of `countMax` of them. */
export function* claimsIn(dice, bytes, countMax) {
  const claim = new ByteWriter().uint(CLAIM).finish();
  const stride = Math.ceil(bytes.length / countMax);
  for (let at = dice.below(stride); at < bytes.length; at += stride) {
    let last = at;
    while (bytes[last] >= 0x80) last++;
    yield new Uint8Array(Buffer.concat([bytes.subarray(0, at), claim, bytes.subarray(last + 1)]));
  }
}

function damageOnce(dice, sample, donor) {
  if (sample instanceof Uint8Array) {
    return damageBytes(dice, sample, donor instanceof Uint8Array ? donor : sample);
  }
  if (typeof sample === 'string') {
    return damageText(dice, sample, typeof donor === 'string' ? donor : sample);
  }
  return damageValue(dice, sample, (value) => lookalike(dice, value, sample));
}

function damageBytes(dice, bytes, donor) {
  const at = dice.below(bytes.length + 1);
  const replace = (count, middle) =>
    new Uint8Array(Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(at + count)]));
  const stretchOf = (source) => source.subarray(dice.below(source.length)).subarray(0, 40);
  return dice.pick([
    () => replace(1, Uint8Array.of(bytes[at] ^ (1 << dice.below(8)))),
    () => replace(1, Uint8Array.of(bytes[at] + dice.pick([-2, -1, 1, 2]))),
    () => replace(1, Uint8Array.of(dice.pick([0, 1, 0x22, 0x7b, 0x7f, 0x80, 0xff]))),
    // A count or a length that claims far more than follows.
    () => replace(1 + dice.below(2), new ByteWriter().uint(dice.pick(NUMBERS)).finish()),
    () => replace(dice.below(4), dice.bytes(dice.below(4))),
    () => replace(dice.pick([1, 2, 32, bytes.length]), new Uint8Array()),
    () => replace(dice.below(40), stretchOf(donor)),
    () => replace(bytes.length, donor.subarray(dice.below(donor.length))),
    () => replace(0, Buffer.concat(Array(1 + dice.below(50)).fill(stretchOf(bytes)))),
  ])();
}

function damageText(dice, text, donor) {
  const json = jsonIn(text);
  if (json === undefined || dice.chance(0.2)) {
    return Buffer.from(damageBytes(dice, Buffer.from(text), Buffer.from(donor))).toString();
  }
  const replace = (value) =>
    dice.chance(0.4) ? dice.pick(MISFITS) : lookalike(dice, value, [json, jsonIn(donor)]);
  return JSON.stringify(damageValue(dice, json, replace)) ?? '';
}

function nestedDeeply(dice, json) {
  const opener = dice.pick(OPENERS);
  const closer = opener === '[' ? ']' : '}'.repeat(opener.split('{').length - 1);
  const depth = dice.pick([20, 200, 4000]);
  const marked = JSON.stringify(damageValue(dice, json, () => 'DEEP'));
  return marked.replace('"DEEP"', `${opener.repeat(depth)}0${closer.repeat(depth)}`);
}

/** Replaces one part, or repeats, drops or moves one item of a list. */
function damageValue(dice, value, replace) {
  const keys = isNested(value) ? Object.keys(value) : [];
  if (keys.length === 0 || dice.chance(0.05)) return replace(value);
  const key = dice.pick(keys);
  if (!Array.isArray(value)) return { ...value, [key]: damageValue(dice, value[key], replace) };
  const at = Number(key);
  if (dice.chance(0.75)) return value.with(at, damageValue(dice, value[at], replace));
  const rest = dice.chance(0.5) ? value : value.toSpliced(at, 1);
  return dice.chance(0.3) ? rest : rest.toSpliced(dice.below(rest.length + 1), 0, value[at]);
}

/** A value of the same type, often one from `context`, so that it gets past the first checks. */
function lookalike(dice, value, context) {
  const kin = partsOf(context).filter((part) => shapeOf(part) === shapeOf(value));
  const borrowed = dice.pick([value, ...kin]);
  if (typeof value === 'boolean') return !value;
  if (shapeOf(value) === 'hash') return dice.pick([borrowed, '0'.repeat(64)]);
  if (typeof value === 'string' && isNested(jsonIn(value))) return damage(dice, value, borrowed);
  if (typeof value === 'string') return dice.pick([borrowed, borrowed, dice.pick(TEXTS)]);
  if (typeof value !== 'number') return borrowed;
  const near = Math.abs(value + dice.pick([-2, -1, 1, 2, 9]));
  return dice.pick([borrowed, near, near, dice.pick(NUMBERS)]);
}

function partsOf(value) {
  return isNested(value) ? [value, ...Object.values(value).flatMap(partsOf)] : [value];
}

function shapeOf(value) {
  if (Array.isArray(value)) return 'list';
  if (typeof value === 'string' && /^[0-9a-f]{64}$/.test(value)) return 'hash';
  return isNested(value) ? `{${Object.keys(value).join()}}` : typeof value;
}

function jsonIn(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
