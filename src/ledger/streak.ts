// A streak is the changes that follow one of a run, each continuing the last, and each with a body
// that differs from the last in one way: typing changes the last byte, and held-down backspace moves
// every byte on by a constant step.
import { type ByteReader, type ByteWriter, DecodeError } from './bytes.js';

/** A step is spelled out, so a shorter streak would save nothing. */
const STEPS_MIN = 2;

export interface Streak {
  readonly kind: 'keys' | 'steps';
  readonly length: number;
  /** The last byte of each body, or else the one step. */
  readonly bytes: Uint8Array;
}

/** The body of a streak's change, counted from 1, given that of the change before them. */
export function bodyInStreak(
  { kind, bytes }: Streak,
  base: Uint8Array,
  number: number,
): Uint8Array {
  const body = new Uint8Array(base.length);
  for (let at = 0; at < base.length; at++) {
    body[at] = (base[at] ?? 0) + (kind === 'steps' ? number * (bytes[at] ?? 0) : 0);
  }
  if (kind === 'keys') body[base.length - 1] = bytes[number - 1] ?? 0;
  return body;
}

/**
 * Writes the longest streak that follows a body, and returns its length. `bodyAt` gives the bodies
 * of the changes that continue one another from there, counted from 1.
 */
export function writeStreak(
  { shapes, bodies, keys }: Record<'shapes' | 'bodies' | 'keys', ByteWriter>,
  base: Uint8Array,
  bodyAt: (number: number) => Uint8Array | undefined,
): number {
  const second = bodyAt(1);
  if (second?.length !== base.length || base.length === 0) {
    shapes.uint(0);
    return 0;
  }
  const lastBytes: number[] = [];
  let stepCount = 0;
  for (let number = 1; Math.max(lastBytes.length, stepCount) === number - 1; number++) {
    const body = bodyAt(number);
    if (body?.length !== base.length) break;
    if (lastBytes.length === number - 1 && differsAtEnd(body, base)) {
      lastBytes.push(body[base.length - 1] ?? 0);
    }
    if (stepCount === number - 1 && isStep(body, base, second, number)) stepCount++;
  }

  if (stepCount >= Math.max(STEPS_MIN, lastBytes.length)) {
    shapes.uint(2 * stepCount + 1);
    base.forEach((byte, at) => bodies.byte(((second[at] ?? 0) - byte) & 0xff));
    return stepCount;
  }
  shapes.uint(2 * lastBytes.length);
  for (const byte of lastBytes) keys.byte(byte);
  return lastBytes.length;
}

export function readStreak(
  { shapes, bodies, keys }: Record<'shapes' | 'bodies' | 'keys', ByteReader>,
  base: Uint8Array,
  lengthMax: number,
): Streak | undefined {
  const coded = shapes.uint(2 * lengthMax + 1);
  if (coded === 0) return undefined;
  const length = Math.floor(coded / 2);
  if (length === 0 || base.length === 0) throw new DecodeError('a streak is empty');
  if (coded % 2 === 0) return { kind: 'keys', length, bytes: keys.raw(length) };
  return { kind: 'steps', length, bytes: bodies.raw(base.length) };
}

function differsAtEnd(body: Uint8Array, base: Uint8Array): boolean {
  for (let at = 0; at < base.length - 1; at++) if (body[at] !== base[at]) return false;
  return true;
}

function isStep(body: Uint8Array, base: Uint8Array, second: Uint8Array, number: number): boolean {
  for (let at = 0; at < base.length; at++) {
    const first = base[at] ?? 0;
    if (body[at] !== ((first + number * ((second[at] ?? 0) - first)) & 0xff)) return false;
  }
  return true;
}
