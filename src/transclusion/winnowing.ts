// Winnowing (Schleimer, Wilkerson and Aiken, 2003). Of the grams in each passage, the one with the
// lowest rank is its fingerprint. That depends on the passage alone, so two texts that share one
// share a fingerprint; and neighbouring passages mostly choose the same gram.
import { scramble } from '../ledger/chunks.js';
import { PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { at, RollingHash } from './symbols.js';

/** Longer grams give fewer false candidates, and more fingerprints: 2 in `WINDOW + 1`. */
const GRAM_LENGTH = 28;
const WINDOW = PASSAGE_LENGTH_MIN - GRAM_LENGTH + 1;
/** The last ranks lie in a ring that holds a window. */
const RING_MASK = 31;
// Low ranks are few, so a gram is known by a second hash, which uses all 32 bits.
const RANK_FACTOR = 0x2c1b3c6d;
const NAME_FACTOR = 0x297a2d39;

/** Adds the fingerprints of the passages that end in a range of a text. */
export function addFingerprints(
  fingerprints: Set<number>,
  text: Int32Array,
  from = 0,
  to = text.length,
): Set<number> {
  const symbols = text.subarray(Math.max(from - PASSAGE_LENGTH_MIN + 1, 0), to);
  const rankHash = new RollingHash(GRAM_LENGTH, RANK_FACTOR);
  const nameHash = new RollingHash(GRAM_LENGTH, NAME_FACTOR);
  const ranks = new Int32Array(RING_MASK + 1);
  const names = new Int32Array(RING_MASK + 1);
  let lowest = -1;
  let lastName: number | undefined;

  for (let index = 0; index < symbols.length; index++) {
    const rank = Math.imul(rankHash.next(symbols, index), RANK_FACTOR);
    ranks[index & RING_MASK] = rank;
    names[index & RING_MASK] = nameHash.next(symbols, index);
    if (index < PASSAGE_LENGTH_MIN - 1) continue;
    if (lowest <= index - WINDOW) lowest = lastLowest(ranks, index);
    else if (rank <= at(ranks, lowest & RING_MASK)) lowest = index;
    const name = at(names, lowest & RING_MASK);
    if (name !== lastName) fingerprints.add(scramble(name) | 0);
    lastName = name;
  }
  return fingerprints;
}

/** In the window that ends at an index. */
function lastLowest(ranks: Int32Array, end: number): number {
  let lowest = end;
  for (let index = end - 1; index > end - WINDOW; index--) {
    if (at(ranks, index & RING_MASK) < at(ranks, lowest & RING_MASK)) lowest = index;
  }
  return lowest;
}
