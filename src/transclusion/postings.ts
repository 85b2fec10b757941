import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { StagedStore } from '../storage/staged-store.js';
import { keyNumber } from '../storage/store.js';
import {
  bucketCountFor,
  bucketOf,
  encodeBucket,
  firstKeyOf,
  oddOnes,
  PostingList,
  readBucket,
  type Run,
} from './posting-run.js';
import type { Steps } from './steps.js';

/** Each run is kept this many times as large as all the smaller ones together. */
const RUN_RATIO = 3;
const UNWRITTEN_MAX = 2 ** 16;

/**
 * Which values each 32-bit key has. A store entry for each pair would cost several times the text
 * that it indexes, so pairs are written in sorted runs, and runs are merged.
 *
 * A pair is held if the runs have it an odd number of times. So adding and removing are one
 * operation, which reads nothing; the caller must know which it is doing.
 */
export class Postings {
  private runs: Run[] = [];
  private runCount = 0;
  /** The run that a merge is writing. If the merge was cut off, its buckets are litter. */
  private unfinished: Run | undefined;
  private unwritten = new PostingList();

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
    this.runCount = input.uint();
    this.runs = input.list(readRun);
    [this.unfinished] = input.list(readRun);
  }

  get needsMerging(): boolean {
    return this.crowdedRuns().length > 0;
  }

  toggle(key: number, value: number): void {
    this.unwritten.push(key >>> 0, value);
    if (this.unwritten.length >= UNWRITTEN_MAX) this.stage();
  }

  /** Call it before each flush. */
  stage(): void {
    if (this.unwritten.length === 0) return;
    const postings = this.unwritten.reduced();
    this.unwritten = new PostingList();
    if (postings.length === 0) return;
    const run = this.newRun(postings.length);
    for (let bucket = 0, from = 0; bucket < run.bucketCount; bucket++) {
      const bound = firstKeyOf(bucket + 1, run.bucketCount);
      const to = firstIndexWhere(postings.length, (at) => present(postings.keys[at]) >= bound);
      this.writeBucket(run, bucket, postings, from, to);
      from = to;
    }
    this.runs.push(run);
    this.writeDirectory();
  }

  /** The values of each of these keys that has any. A bucket is read once for all its keys. */
  lookUp(keys: Uint32Array): Map<number, number[]> {
    this.stage();
    const wanted = keys.toSorted();
    const found = new Map<number, number[]>();
    for (const run of this.runs) {
      for (let next = 0; next < wanted.length;) {
        const bucket = bucketOf(present(wanted[next]), run.bucketCount);
        const bound = firstKeyOf(bucket + 1, run.bucketCount);
        const nextKey = (): number => wanted[next] ?? Infinity;
        this.readBucket(run, bucket, (key, value) => {
          while (nextKey() < key) next++;
          if (nextKey() === key && found.get(key)?.push(value) === undefined)
            found.set(key, [value]);
          return nextKey() < bound;
        });
        while (nextKey() < bound) next++;
      }
    }
    for (const [key, values] of found) if (values.length > 1) found.set(key, oddOnes(values));
    return found;
  }

  valuesOf(key: number): number[] {
    return this.lookUp(Uint32Array.of(key)).get(key >>> 0) ?? [];
  }

  /** Every entry of every run, for an audit. */
  each(visit: (key: number, value: number) => void): void {
    for (const run of this.runs) {
      for (let bucket = 0; bucket < run.bucketCount; bucket++) {
        this.readBucket(run, bucket, (key, value) => {
          visit(key, value);
          return true;
        });
      }
    }
  }

  /** One merge runs at a time. Meanwhile pairs may be toggled and looked up. */
  *merge(): Steps {
    const inputs = this.crowdedRuns();
    if (inputs.length === 0) return;
    if (this.unfinished !== undefined) this.deleteRun(this.unfinished);
    const output = this.newRun(inputs.reduce((sum, { size }) => sum + size, 0));
    this.unfinished = output;
    this.writeDirectory();

    let size = 0;
    for (let bucket = 0; bucket < output.bucketCount; bucket++) {
      const from = firstKeyOf(bucket, output.bucketCount);
      const to = firstKeyOf(bucket + 1, output.bucketCount);
      const postings = this.between(inputs, from, to).reduced();
      this.writeBucket(output, bucket, postings, 0, postings.length);
      size += postings.length;
      yield;
    }
    for (const run of inputs) this.deleteRun(run);
    this.runs = this.runs.filter((run) => !inputs.includes(run));
    if (size > 0) this.runs.push({ ...output, size });
    this.unfinished = undefined;
    this.writeDirectory();
  }

  /** The smallest runs, up to the largest that is not far enough ahead of those below it. */
  private crowdedRuns(): Run[] {
    const ascending = this.runs.toSorted((a, b) => a.size - b.size);
    let count = 0;
    let below = 0;
    ascending.forEach(({ size }, index) => {
      if (size < RUN_RATIO * below) count = index + 1;
      below += size;
    });
    return ascending.slice(0, count);
  }

  private between(runs: readonly Run[], from: number, to: number): PostingList {
    const postings = new PostingList();
    for (const run of runs) {
      const last = bucketOf(to - 1, run.bucketCount);
      for (let bucket = bucketOf(from, run.bucketCount); bucket <= last; bucket++) {
        this.readBucket(run, bucket, (key, value) => {
          if (from <= key && key < to) postings.push(key, value);
          return key < to;
        });
      }
    }
    return postings;
  }

  private newRun(size: number): Run {
    return { number: this.runCount++, bucketCount: bucketCountFor(size), size };
  }

  private readBucket(
    run: Run,
    bucket: number,
    visit: (key: number, value: number) => boolean,
  ): void {
    const bytes = this.store.get(this.keyOf(run, bucket));
    if (bytes !== undefined) readBucket(bytes, visit);
  }

  private writeBucket(run: Run, bucket: number, list: PostingList, from: number, to: number): void {
    if (from < to) this.put(this.keyOf(run, bucket), encodeBucket(list, from, to));
  }

  private deleteRun(run: Run): void {
    for (let bucket = 0; bucket < run.bucketCount; bucket++)
      this.store.delete(this.keyOf(run, bucket));
  }

  private writeDirectory(): void {
    const out = new ByteWriter().uint(this.runCount);
    const writeRun = (run: Run): unknown =>
      out.uint(run.number).uint(run.bucketCount).uint(run.size);
    out.list(this.runs, writeRun).list(this.unfinished ? [this.unfinished] : [], writeRun);
    this.put(`${this.prefix}runs`, out.finish());
  }

  private put(key: string, value: Uint8Array): void {
    this.store.put(key, value);
    this.touch(value.length);
  }

  private keyOf({ number }: Run, bucket: number): string {
    return `${this.prefix}${keyNumber(number, 10)}/${keyNumber(bucket, 6)}`;
  }
}
