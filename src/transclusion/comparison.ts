// Compares two editions position by position. It needs no index.
import type { Range } from '../content/weave/stretches.js';
import { GramTable } from './gram-table.js';
import { inParts, type Steps } from './steps.js';
import { at } from './symbols.js';

const NONE = -1;

export type Pair = [a: number, b: number];

/** The positions of `a` that lie in a run of some length which `b` has too. */
export function* sharedPositions(a: Int32Array, b: Int32Array, lengthMin: number): Steps<Range[]> {
  const table = yield* GramTable.of(a, lengthMin);
  return table.coverage(yield* table.scan(b)).ranges;
}

/**
 * Up to `limit` pairs of equal positions, ascending. With `isOnto`, each position of `a` takes only
 * the first of `b` that is still free.
 */
export function* equalPairs(
  a: Int32Array,
  b: Int32Array,
  isOnto: boolean,
  limit: number,
): Steps<Pair[]> {
  const firstWith = new Map<number, number>();
  const nextEqual = new Int32Array(b.length);
  yield* inParts(b.length, (from, to) => {
    for (let place = b.length - 1 - from; place >= b.length - to; place--) {
      nextEqual[place] = firstWith.get(at(b, place)) ?? NONE;
      firstWith.set(at(b, place), place);
    }
  });

  const pairs: Pair[] = [];
  yield* inParts(a.length, (from, to) => {
    for (let place = from; place < to; place++) {
      let other = firstWith.get(at(a, place)) ?? NONE;
      if (isOnto && other !== NONE) firstWith.set(at(a, place), at(nextEqual, other));
      for (; other !== NONE && pairs.length < limit; other = isOnto ? NONE : at(nextEqual, other)) {
        pairs.push([place, other]);
      }
    }
  });
  return pairs;
}
