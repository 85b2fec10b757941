// The tiles, and their holders, that a search must look at.
import type { Steps } from './steps.js';
import type { TextIndex } from './text-index.js';

const LOOKUPS_PER_STEP = 256;

export interface Leads {
  /** By number, the tiles that have wanted holders, and those. */
  readonly held: ReadonlyMap<number, readonly number[]>;
  /** The fingerprints that led to them. */
  readonly fruitful: ReadonlySet<number>;
}

/** Where some fingerprints lead. They ascend. */
export function* leadsOf(
  index: TextIndex,
  fingerprints: Uint32Array,
  wants: (id: number) => boolean,
): Steps<Leads> {
  const leads = { held: new Map<number, number[]>(), fruitful: new Set<number>() };
  const seen = new Set<number>();
  for (let from = 0; from < fingerprints.length; from += LOOKUPS_PER_STEP) {
    const some = fingerprints.subarray(from, from + LOOKUPS_PER_STEP);
    const found = index.tiles.fingerprints.lookUp(some);
    const fresh: number[] = [];
    for (const numbers of found.values()) {
      for (const number of numbers) if (seen.size < seen.add(number).size) fresh.push(number);
    }
    for (const [number, holders] of yield* holdersOf(index, fresh, wants)) {
      leads.held.set(number, holders);
    }
    for (const [fingerprint, numbers] of found) {
      if (numbers.some((number) => leads.held.has(number))) leads.fruitful.add(fingerprint);
    }
    yield;
  }
  return leads;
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
