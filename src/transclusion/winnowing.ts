// Winnowing (Schleimer, Wilkerson and Aiken, 2003). Of the grams in each passage, the one with the
// lowest rank is its fingerprint. That depends on the passage alone, so two texts that share one
// share a fingerprint; and neighbouring passages mostly choose the same gram.
import { scramble } from '../ledger/chunks.js';
import { PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { at, scaleOf } from './symbols.js';

/** Longer grams give fewer false candidates, and more fingerprints: 2 in `WINDOW + 1`. */
const GRAM_LENGTH = 28;
const WINDOW = PASSAGE_LENGTH_MIN - GRAM_LENGTH + 1;
/** The last ranks lie in a ring that holds a window. */
const RING_MASK = 31;
// Low ranks are few, so a gram is known by a second hash, which uses all 32 bits.
const RANK_FACTOR = 0x2c1b3c6d;
const NAME_FACTOR = 0x297a2d39;
const RANK_SCALE = scaleOf(GRAM_LENGTH, RANK_FACTOR);
const NAME_SCALE = scaleOf(GRAM_LENGTH, NAME_FACTOR);

const ranks = new Int32Array(RING_MASK + 1);
const names = new Int32Array(RING_MASK + 1);

/** Adds the fingerprints of the passages that end in a range of a text. */
export function addFingerprints(
  fingerprints: Set<number>,
  text: Int32Array,
  from = 0,
  to = text.length,
): Set<number> {
  const symbols = text.subarray(Math.max(from - PASSAGE_LENGTH_MIN + 1, 0), to);
  let rankHash = 0;
  let nameHash = 0;
  let lowest = -1;
  let lowestRank = 0;
  let named = -1;

  // Every character of the library comes through here, so the two rolling hashes are spelled out.
  for (let index = 0; index < symbols.length; index++) {
    const symbol = at(symbols, index);
    const leaving = index < GRAM_LENGTH ? 0 : at(symbols, index - GRAM_LENGTH);
    rankHash = (Math.imul(rankHash, RANK_FACTOR) + symbol - Math.imul(leaving, RANK_SCALE)) | 0;
    nameHash = (Math.imul(nameHash, NAME_FACTOR) + symbol - Math.imul(leaving, NAME_SCALE)) | 0;
    const rank = Math.imul(rankHash, RANK_FACTOR);
    ranks[index & RING_MASK] = rank;
    names[index & RING_MASK] = nameHash;
    if (index < PASSAGE_LENGTH_MIN - 1) continue;
    if (lowest <= index - WINDOW) lowest = lastLowest(index);
    else if (rank <= lowestRank) lowest = index;
    if (lowest === named) continue;
    named = lowest;
    lowestRank = at(ranks, lowest & RING_MASK);
    fingerprints.add(scramble(at(names, lowest & RING_MASK)) | 0);
  }
  return fingerprints;
}

/** In the window that ends at an index. */
function lastLowest(end: number): number {
  let lowest = end;
  let lowestRank = at(ranks, end & RING_MASK);
  for (let index = end - 1; index > end - WINDOW; index--) {
    const rank = at(ranks, index & RING_MASK);
    if (rank >= lowestRank) continue;
    lowest = index;
    lowestRank = rank;
  }
  return lowest;
}
