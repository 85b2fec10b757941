// Texts and editions as numbers, one for each position, equal where the elements are.
import { codePointLength } from '../content/code-points.js';
import type { Edition } from '../content/edition.js';
import { HOLE, type Spelling, STAND_IN } from '../content/element.js';
import type { Steps } from './steps.js';

/** In a query, a position that matches nothing. */
export const NEVER = -1;

const CODE_POINT_BOUND = 0x110000;
const STAND_IN_SYMBOL = STAND_IN.charCodeAt(0);

/** For an index that is known to be in bounds. */
export function at(numbers: Int32Array, index: number): number {
  return numbers[index] ?? 0;
}

export function symbolsOf(text: string): Int32Array {
  const symbols = new Int32Array(codePointLength(text));
  for (let index = 0, offset = 0; index < text.length; offset++) {
    const codePoint = text.codePointAt(index) ?? 0;
    symbols[offset] = codePoint;
    index += codePoint > 0xffff ? 2 : 1;
  }
  return symbols;
}

/** Text alone is compared, so in a query a stand-in matches nothing. It changes the symbols. */
export function blankStandIns(symbols: Int32Array): Int32Array {
  let index = -1;
  while ((index = symbols.indexOf(STAND_IN_SYMBOL, index + 1)) >= 0) symbols[index] = NEVER;
  return symbols;
}

/** Of two editions that are to be compared. The holes of one match nothing in the other. */
export function* symbolsOfPair(a: Edition, b: Edition): Steps<[Int32Array, Int32Array]> {
  const numbers = new Map<Spelling, number>();
  const numberOf = (spelling: Spelling): number => {
    const number = numbers.get(spelling) ?? CODE_POINT_BOUND + 2 + numbers.size;
    numbers.set(spelling, number);
    return number;
  };
  const convert = ({ text, elements }: Edition, hole: number): Int32Array => {
    const symbols = symbolsOf(text);
    for (const { offset, length, spelling } of elements) {
      symbols.fill(spelling === HOLE ? hole : numberOf(spelling), offset, offset + length);
    }
    return symbols;
  };
  yield;
  const first = convert(a, CODE_POINT_BOUND);
  yield;
  const second = convert(b, CODE_POINT_BOUND + 1);
  yield;
  return [first, second];
}

/** What the oldest symbol of a rolling hash has been multiplied by when it leaves. */
export function scaleOf(length: number, factor: number): number {
  let scale = 1;
  for (let count = 0; count < length; count++) scale = Math.imul(scale, factor);
  return scale;
}

/** A hash of the last `length` symbols of a text, as it is read from the start. */
export class RollingHash {
  private value = 0;
  private readonly scale: number;

  constructor(
    private readonly length: number,
    private readonly factor: number,
  ) {
    this.scale = scaleOf(length, factor);
  }

  /** Takes in the next symbol, and gives the hash of the gram that ends with it. */
  next(symbols: Int32Array, index: number): number {
    const leaving =
      index < this.length ? 0 : Math.imul(at(symbols, index - this.length), this.scale);
    return (this.value = (Math.imul(this.value, this.factor) + at(symbols, index) - leaving) | 0);
  }
}
