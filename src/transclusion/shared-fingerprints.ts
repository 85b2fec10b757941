import { present } from '../runtime/invariant.js';
import type { Postings } from './postings.js';
import type { Steps } from './steps.js';
import { blankStandIns } from './symbols.js';
import { fingerprintsOf, unionOf } from './winnowing.js';

const KEPT_MAX = 2 ** 17;
/** So many are sorted at once, so that a bucket is read once for all of them that it holds. */
const BATCH_SIZE = 2 ** 15;
const LOOKUPS_PER_STEP = 512;
/** No part of a query has more tiles, so it is quicker to start afresh. */
const ADDED_MAX = 1024;

/**
 * Few of a tile's fingerprints lead to another tile. Those are kept, in memory, for the tiles of long
 * texts that have been asked about, so that asking again costs what has been indexed since. Sharing
 * is mutual, so a new tile's own lookup finds every kept tile that it adds to.
 */
export class SharedFingerprints {
  /** By tile. One that led to a tile which has gone may stay. */
  private readonly kept = new Map<number, Set<number>>();
  private keptCount = 0;
  /** The tiles that `kept` does not allow for. */
  private readonly added = new Set<number>();

  constructor(
    private readonly postings: Postings,
    private readonly symbolsOfTile: (number: number) => Int32Array,
  ) {}

  noteAdded(number: number): void {
    if (this.kept.size > 0 && this.added.add(number).size > ADDED_MAX) this.clear();
  }

  noteRemoved(number: number): void {
    this.added.delete(number);
    this.kept.delete(number);
  }

  /** For each of these tiles, the fingerprints that lead to others, and one that leads to itself. */
  *of(numbers: readonly number[]): Steps<number[][]> {
    if (this.added.size > numbers.length) this.clear();
    const unknown = numbers.filter((number) => !this.kept.has(number));
    for (const number of unknown) this.kept.set(number, new Set());
    try {
      yield* this.lookUp(new Set([...unknown, ...this.added]));
    } catch (error) {
      this.clear();
      throw error;
    }
    const lists = numbers.map((number) => [...present(this.kept.get(number))]);
    this.added.clear();
    if (this.keptCount > KEPT_MAX) this.clear();
    return lists;
  }

  private *lookUp(numbers: Iterable<number>): Steps {
    let batch: Uint32Array[] = [];
    let size = 0;
    for (const number of numbers) {
      const fingerprints = fingerprintsOf(blankStandIns(this.symbolsOfTile(number)));
      batch.push(fingerprints);
      size += fingerprints.length;
      yield;
      if (size < BATCH_SIZE) continue;
      yield* this.follow(batch);
      [batch, size] = [[], 0];
    }
    yield* this.follow(batch);
  }

  private *follow(batch: readonly Uint32Array[]): Steps {
    const fingerprints = unionOf(batch);
    for (let from = 0; from < fingerprints.length; from += LOOKUPS_PER_STEP) {
      const some = fingerprints.subarray(from, from + LOOKUPS_PER_STEP);
      this.postings.visit(some, (fingerprint, numbers) => this.keep(fingerprint, numbers));
      yield;
    }
  }

  private keep(fingerprint: number, numbers: readonly number[]): void {
    for (const number of numbers) {
      const kept = this.kept.get(number);
      if (kept === undefined || kept.has(fingerprint)) continue;
      if (numbers.length === 1 && kept.size > 0) continue;
      kept.add(fingerprint);
      this.keptCount++;
    }
  }

  private clear(): void {
    this.kept.clear();
    this.added.clear();
    this.keptCount = 0;
  }
}
