// The tiles, and their holders, that a search must look at.
import type { Steps } from './steps.js';
import type { TextIndex } from './text-index.js';

const LOOKUPS_PER_STEP = 256;

/** The numbers of the tiles that have any of these fingerprints, ascending. */
export function* tilesWith(index: TextIndex, fingerprints: Set<number>): Steps<number[]> {
  const keys = Uint32Array.from(fingerprints).sort();
  const numbers = new Set<number>();
  for (let from = 0; from < keys.length; from += LOOKUPS_PER_STEP) {
    const found = index.tiles.fingerprints.lookUp(keys.subarray(from, from + LOOKUPS_PER_STEP));
    for (const values of found.values()) for (const number of values) numbers.add(number);
    yield;
  }
  return [...numbers].sort((a, b) => a - b);
}

export function everyTile(index: TextIndex): number[] {
  return Array.from({ length: index.tiles.numberBound }, (_, number) => number);
}

/** For each of these tiles that has any, its wanted holders. */
export function* holdersOf(
  index: TextIndex,
  numbers: readonly number[],
  wants: (id: number) => boolean,
): Steps<Map<number, number[]>> {
  const found = new Map<number, number[]>();
  for (let from = 0; from < numbers.length; from += LOOKUPS_PER_STEP) {
    const some = numbers.slice(from, from + LOOKUPS_PER_STEP);
    const holdersOfTile = index.tiles.holdersOf(some);
    for (const number of some) {
      const holders = holdersOfTile(number).filter(wants);
      if (holders.length > 0) found.set(number, holders);
      yield;
    }
  }
  return found;
}

/** Notes the name of a tile that is a candidate in a holder. */
export function addTo(candidates: Map<number, Set<string>>, id: number, name: string): void {
  candidates.set(id, (candidates.get(id) ?? new Set<string>()).add(name));
}
