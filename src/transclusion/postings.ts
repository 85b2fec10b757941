import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { StagedStore } from '../storage/staged-store.js';
import { keyNumber } from '../storage/store.js';
import { Bucket, bucketCountFor, bucketOf, encodeBucket, firstKeyOf } from './bucket.js';
import { oddOnes, PostingList } from './posting-list.js';
import type { Steps } from './steps.js';

const UNWRITTEN_MAX = 2 ** 16;
const BUCKETS_PER_STEP = 8;

/** A sorted list of postings that never changes, cut by key into buckets. */
interface Run {
  readonly number: number;
  readonly bucketCount: number;
  readonly size: number;
}

/** The bucket of a run that a lookup has come to. */
interface Cursor {
  readonly run: Run;
  number: number;
  bucket: Bucket | undefined;
}

/**
 * Which values each 32-bit key has. A store entry for each pair would cost several times the text
 * that it indexes, so pairs are written in sorted runs, and runs are merged.
 *
 * A pair is held if the runs have it an odd number of times. So adding and removing are one
 * operation, which reads nothing; the caller must know which it is doing.
 */
export class Postings {
  private runs: Run[] = [];
  private nextNumber = 0;
  /** The run that a merge is writing. If the merge was cut off, its buckets are litter. */
  private unfinished: Run | undefined;
  private readonly unwrittenKeys: number[] = [];
  private readonly unwrittenValues: number[] = [];

  constructor(
    private readonly store: StagedStore,
    private readonly prefix: string,
    /** Told of each write, with its size. */
    private readonly touch: (bytes: number) => void,
  ) {
    const bytes = store.get(`${prefix}runs`);
    if (bytes === undefined) return;
    const input = new ByteReader(bytes);
    const readRun = (): Run => ({
      number: input.uint(),
      bucketCount: input.uint(),
      size: input.uint(),
    });
    this.nextNumber = input.uint();
    this.runs = input.list(readRun);
    [this.unfinished] = input.list(readRun);
  }

  /** How many runs a merge would join. */
  crowding(ratio: number): number {
    return this.crowdedRuns(ratio).length;
  }

  toggle(key: number, value: number): void {
    this.unwrittenKeys.push(key >>> 0);
    if (this.unwrittenValues.push(value) >= UNWRITTEN_MAX) this.stage();
  }

  /** Call it before each flush. */
  stage(): void {
    if (this.unwrittenKeys.length === 0) return;
    const list = PostingList.of(this.unwrittenKeys.splice(0), this.unwrittenValues.splice(0));
    if (list.length === 0) return;
    const run = this.newRun(list.length);
    this.write(run, list, 0, run.bucketCount);
    this.runs.push(run);
    this.writeDirectory();
  }

  /** The values of each of these keys. */
  lookUp(keys: Uint32Array): Map<number, readonly number[]> {
    const found = new Map<number, readonly number[]>();
    this.visit(keys.toSorted(), (key, values) => found.set(key, values));
    return found;
  }

  /** Gives each of these keys, which ascend, once. A bucket is read once for all its keys. */
  visit(keys: Uint32Array, visit: (key: number, values: readonly number[]) => void): void {
    this.stage();
    const cursors = this.runs.map((run): Cursor => ({ run, number: -1, bucket: undefined }));
    keys.forEach((key, index) => {
      if (index > 0 && key === keys[index - 1]) return;
      const values: number[] = [];
      for (const cursor of cursors) {
        const number = bucketOf(key, cursor.run.bucketCount);
        if (number !== cursor.number) cursor.bucket = this.bucket(cursor.run, number);
        cursor.number = number;
        cursor.bucket?.collect(key, values);
      }
      visit(key, values.length > 1 ? oddOnes(values) : values);
    });
  }

  valuesOf(key: number): readonly number[] {
    return this.lookUp(Uint32Array.of(key)).get(key >>> 0) ?? [];
  }

  /** Every entry of every run, for an audit. */
  each(visit: (key: number, value: number) => void): void {
    for (const run of this.runs) {
      for (let number = 0; number < run.bucketCount; number++) {
        const list = this.read(run, number, number + 1);
        for (let index = 0; index < list.length; index++)
          visit(list.keyAt(index), list.valueAt(index));
      }
    }
  }

  /** One merge runs at a time. Meanwhile pairs may be toggled and looked up. */
  *merge(ratio: number): Steps {
    const inputs = this.crowdedRuns(ratio);
    if (inputs.length === 0) return;
    if (this.unfinished !== undefined) this.deleteRun(this.unfinished);
    const output = this.newRun(inputs.reduce((sum, { size }) => sum + size, 0));
    this.unfinished = output;
    this.writeDirectory();

    let size = 0;
    const readers = inputs.map((run) => this.readerOf(run));
    for (let first = 0; first < output.bucketCount; first += BUCKETS_PER_STEP) {
      const end = Math.min(first + BUCKETS_PER_STEP, output.bucketCount);
      const [from, to] = [
        firstKeyOf(first, output.bucketCount),
        firstKeyOf(end, output.bucketCount),
      ];
      const list = PostingList.merged(readers.map((read) => read(from, to)));
      this.write(output, list, first, end);
      size += list.length;
      yield;
    }
    for (const run of inputs) this.deleteRun(run);
    this.runs = this.runs.filter((run) => !inputs.includes(run));
    if (size > 0) this.runs.push({ ...output, size });
    this.unfinished = undefined;
    this.writeDirectory();
  }

  /** The smallest runs, up to the largest that is less than `ratio` times those below it. */
  private crowdedRuns(ratio: number): Run[] {
    const ascending = this.runs.toSorted((a, b) => a.size - b.size);
    let count = 0;
    let below = 0;
    ascending.forEach(({ size }, index) => {
      if (size < ratio * below) count = index + 1;
      below += size;
    });
    return ascending.slice(0, count);
  }

  /** Reads ascending ranges of keys. A small run's bucket serves many, and is decoded once. */
  private readerOf(run: Run): (from: number, to: number) => PostingList {
    let list = PostingList.withRoomFor(0);
    let end = 0;
    return (from, to) => {
      const needed = bucketOf(to - 1, run.bucketCount) + 1;
      if (needed > end) list = this.read(run, bucketOf(from, run.bucketCount), needed);
      end = needed;
      return list.between(from, to);
    };
  }

  private newRun(size: number): Run {
    return { number: this.nextNumber++, bucketCount: bucketCountFor(size), size };
  }

  private bucket(run: Run, number: number): Bucket | undefined {
    const bytes = this.store.get(this.keyOf(run, number));
    return bytes && new Bucket(bytes);
  }

  private read(run: Run, first: number, end: number): PostingList {
    const numbers = Array.from({ length: end - first }, (_, index) => first + index);
    const buckets = numbers.flatMap((number) => this.bucket(run, number) ?? []);
    const list = PostingList.withRoomFor(buckets.reduce((sum, { length }) => sum + length, 0));
    for (const bucket of buckets) bucket.appendTo(list);
    return list;
  }

  private write(run: Run, list: PostingList, first: number, end: number): void {
    for (let number = first; number < end; number++) {
      const part = list.between(
        firstKeyOf(number, run.bucketCount),
        firstKeyOf(number + 1, run.bucketCount),
      );
      if (part.length > 0) this.put(this.keyOf(run, number), encodeBucket(part));
    }
  }

  private deleteRun(run: Run): void {
    for (let number = 0; number < run.bucketCount; number++)
      this.store.delete(this.keyOf(run, number));
  }

  private writeDirectory(): void {
    const out = new ByteWriter().uint(this.nextNumber);
    const writeRun = (run: Run): unknown =>
      out.uint(run.number).uint(run.bucketCount).uint(run.size);
    out.list(this.runs, writeRun).list(this.unfinished ? [this.unfinished] : [], writeRun);
    this.put(`${this.prefix}runs`, out.finish());
  }

  private put(key: string, value: Uint8Array): void {
    this.store.put(key, value);
    this.touch(value.length);
  }

  private keyOf(run: Run, bucket: number): string {
    return `${this.prefix}${keyNumber(run.number, 10)}/${keyNumber(bucket, 6)}`;
  }
}
