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
let chosen = new Uint32Array(0);

/** Of all the passages in a text, ascending. */
export function fingerprintsOf(symbols: Int32Array): Uint32Array {
  if (chosen.length < symbols.length) chosen = new Uint32Array(2 * symbols.length);
  let count = 0;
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
    chosen[count++] = scramble(at(names, lowest & RING_MASK));
  }
  return sortedOnce(chosen.subarray(0, count));
}

/** Ascending. */
export function unionOf(lists: readonly ArrayLike<number>[]): Uint32Array {
  const all = new Uint32Array(lists.reduce((sum, { length }) => sum + length, 0));
  let count = 0;
  for (const list of lists) {
    all.set(list, count);
    count += list.length;
  }
  return sortedOnce(all);
}

/** It uses the list as its scratch space. */
function sortedOnce(fingerprints: Uint32Array): Uint32Array {
  fingerprints.sort();
  let count = 0;
  for (let index = 0; index < fingerprints.length; index++) {
    const fingerprint = fingerprints[index] ?? 0;
    if (count === 0 || fingerprint !== fingerprints[count - 1]) fingerprints[count++] = fingerprint;
  }
  return fingerprints.slice(0, count);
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
