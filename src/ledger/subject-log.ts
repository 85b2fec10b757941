import { LRUCache } from 'lru-cache';
import { present } from '../runtime/invariant.js';
import { KiB } from '../runtime/limits.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired } from '../storage/store.js';
import { ByteReader, DecodeError } from './bytes.js';
import { type Change, type ChangeRef, weightOfChange } from './change.js';
import { nameChangeRun, type PackedChange } from './change-run.js';
import { GrandMap } from './grand-map.js';
import type { Hash } from './hash.js';
import { ledgerKeys } from './keys.js';
import {
  type Carrier,
  decodeSegment,
  encodeSegment,
  readCarriers,
  type Segment,
  writeCarriers,
} from './segment.js';
import { decodeSnapshot, type Snapshot } from './snapshot.js';
import { bindVolume, SEGMENTS_PER_VOLUME, segmentsIn } from './volume.js';

/** A segment of this weight is never written again. A load tells them by it, so it is part of the format. */
const SEAL_WEIGHT = 256 * KiB;
/** When the tail lies in this many segments, they are joined into one. */
const TAIL_SEGMENTS_MAX = 64;
const CACHED_STAMPS_MAX = 32_768;

/** All of a revision but its body. */
export interface Stamp extends ChangeRef {
  readonly author: Hash | null;
  readonly parents: readonly ChangeRef[];
  readonly carrier: Carrier;
}

/** The stamps of sealed segments, by key. They are not stored, and cost a hash each to compute. */
export type StampCache = LRUCache<string, readonly Stamp[]>;

export function newStampCache(): StampCache {
  return new LRUCache({ maxSize: CACHED_STAMPS_MAX, sizeCalculation: (stamps) => stamps.length });
}

/**
 * One subject's valid changes by revision: an index over the ledger, from which the subject loads
 * without reading any other's. Segments, and volumes of them, are keyed by their first revision.
 */
export class SubjectLog {
  private sealedStarts: number[] = [];
  private tailStart = 0;
  private tailChanges: Change[] = [];
  private tailCarriers: Carrier[] = [];
  private tailSegmentStarts: number[] = [];
  private tailBytes = 0;
  private stagedLength = 0;

  constructor(
    private readonly store: StagedStore,
    private readonly stamps: StampCache,
    readonly subject: Hash,
  ) {}

  get length(): number {
    return this.tailStart + this.tailChanges.length;
  }

  /** The weight of the changes that are held in memory. */
  get tailWeight(): number {
    return this.tailBytes;
  }

  /** Where each sealed segment starts, and then the tail. */
  get segmentStarts(): number[] {
    return [...this.sealedStarts, this.tailStart];
  }

  readSnapshot(): Snapshot | undefined {
    const bytes = this.store.get(ledgerKeys.snapshot(this.subject));
    return bytes && decodeSnapshot(bytes);
  }

  /**
   * Reads so many revisions, giving `replay` each segment and the revision that it starts at. Given
   * the {@link segmentStarts} of an earlier time, it skips the segments that were sealed then.
   */
  load(
    length: number,
    replay: (changes: readonly PackedChange[], start: number) => void,
    knownStarts: readonly number[] = [0],
  ): void {
    this.sealedStarts = knownStarts.slice(0, -1);
    this.tailStart = present(knownStarts.at(-1));
    while (this.length < length) {
      const start = this.length;
      const segment = this.read(start, this.sealedStarts.length);
      if (segment === undefined) break;
      const { changes, carriers, weight } = segment;
      if (weight >= SEAL_WEIGHT) {
        this.sealedStarts.push(start);
        this.tailStart += changes.length;
      } else {
        this.tailSegmentStarts.push(start);
        this.tailChanges.push(...nameChangeRun(changes));
        this.tailCarriers.push(...carriers);
        this.tailBytes += weight;
      }
      replay(changes, start);
    }
    this.stagedLength = this.length;
  }

  append(change: Change, carrier: Carrier): void {
    this.tailChanges.push(change);
    this.tailCarriers.push(carrier);
    this.tailBytes += weightOfChange(change);
    if (this.tailBytes >= SEAL_WEIGHT) this.seal();
  }

  /** Puts what was appended into the store's next batch. */
  stage(): void {
    if (this.stagedLength === this.length) return;
    if (this.tailSegmentStarts.length >= TAIL_SEGMENTS_MAX) this.unstageTail();
    const from = this.stagedLength - this.tailStart;
    const bytes = encodeSegment(this.tailChanges.slice(from), this.tailCarriers.slice(from));
    this.store.put(ledgerKeys.segment(this.subject, this.stagedLength), bytes);
    this.tailSegmentStarts.push(this.stagedLength);
    this.stagedLength = this.length;
  }

  stamp(revision: number): Stamp {
    if (revision >= this.tailStart) {
      const index = revision - this.tailStart;
      return stampOf(present(this.tailChanges[index]), present(this.tailCarriers[index]));
    }
    const starts = this.sealedStarts;
    const next = firstIndexWhere(starts.length, (index) => present(starts[index]) > revision);
    const start = present(starts[next - 1]);
    return present(this.stampsFrom(start, next - 1)[revision - start]);
  }

  /** The blocks after the first that carried a revision, as when a client retried elsewhere. */
  laterCarriers(revision: number): Carrier[] {
    const bytes = this.store.get(ledgerKeys.carriers(this.subject, revision));
    return bytes === undefined ? [] : readCarriers(new ByteReader(bytes));
  }

  carriersOf(revision: number): Carrier[] {
    return [this.stamp(revision).carrier, ...this.laterCarriers(revision)];
  }

  addCarrier(revision: number, carrier: Carrier): void {
    const later = this.laterCarriers(revision);
    // The first carrier on a branch is in the past of all the rest on it.
    const known = [this.stamp(revision).carrier, ...later];
    if (known.some(({ branch }) => branch === carrier.branch)) return;
    const bytes = writeCarriers([...later, carrier]).finish();
    this.store.put(ledgerKeys.carriers(this.subject, revision), bytes);
  }

  private stampsFrom(start: number, number: number): readonly Stamp[] {
    const key = ledgerKeys.segment(this.subject, start);
    const cached = this.stamps.get(key);
    if (cached !== undefined) return cached;
    const segment = this.read(start, number);
    if (segment === undefined) throw new DamageError(`${key} is missing`);
    return this.cacheStamps(start, nameChangeRun(segment.changes), segment.carriers);
  }

  /** The segment that starts at a revision, and has `number` sealed ones before it. */
  private read(start: number, number: number): Segment | undefined {
    const valueAt = (revision: number, index: number): Uint8Array | undefined => {
      const value = this.store.get(ledgerKeys.segment(this.subject, revision));
      return value && segmentsIn(value)[index];
    };
    const place = number % SEGMENTS_PER_VOLUME;
    const volumeStart = this.sealedStarts[number - place] ?? start;
    try {
      const bytes = valueAt(start, 0) ?? valueAt(volumeStart, place);
      return bytes && decodeSegment(bytes, new GrandMap(this.store).get);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw new DamageError(`the log of ${this.subject} cannot be read: ${error.message}`);
    }
  }

  private cacheStamps(start: number, changes: Change[], carriers: readonly Carrier[]): Stamp[] {
    const stamps = changes.map((change, index) => stampOf(change, present(carriers[index])));
    this.stamps.set(ledgerKeys.segment(this.subject, start), stamps);
    return stamps;
  }

  private unstageTail(): void {
    for (const start of this.tailSegmentStarts) {
      this.store.delete(ledgerKeys.segment(this.subject, start));
    }
    this.tailSegmentStarts = [];
    this.stagedLength = this.tailStart;
  }

  private seal(): void {
    this.unstageTail();
    this.stage();
    this.cacheStamps(this.tailStart, this.tailChanges, this.tailCarriers);
    this.sealedStarts.push(this.tailStart);
    this.tailStart = this.length;
    this.tailChanges = [];
    this.tailCarriers = [];
    this.tailSegmentStarts = [];
    this.tailBytes = 0;
    if (this.sealedStarts.length % SEGMENTS_PER_VOLUME === 0) this.bindNewest();
  }

  private bindNewest(): void {
    const starts = this.sealedStarts.slice(-SEGMENTS_PER_VOLUME);
    const keys = starts.map((start) => ledgerKeys.segment(this.subject, start));
    let volume;
    try {
      volume = bindVolume(keys.map((key) => getRequired(this.store, key)));
    } catch (error) {
      // Damage to an old segment is for its readers to meet, and must not stop a write.
      if (!(error instanceof DamageError || error instanceof DecodeError)) throw error;
    }
    if (volume === undefined) return;
    for (const key of keys) this.store.delete(key);
    this.store.put(present(keys[0]), volume);
  }
}

function stampOf({ writer, counter, hash, author, parents }: Change, carrier: Carrier): Stamp {
  return { writer, counter, hash, author, parents, carrier };
}
