// A run is a sorted list of postings that never changes, cut by key into buckets of one size.
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { present } from '../runtime/invariant.js';

const POSTINGS_PER_BUCKET = 512;
const KEY_BOUND = 2 ** 32;
/** What is left of a double beside a key. */
const INDEX_BOUND = 2 ** 21;

/** Pairs of a key below 2^32 and a value. */
export class PostingList {
  readonly keys: number[] = [];
  readonly values: number[] = [];

  get length(): number {
    return this.keys.length;
  }

  push(key: number, value: number): void {
    this.keys.push(key);
    this.values.push(value);
  }

  /** Sorted, and with only those pairs that it holds an odd number of times, once. */
  reduced(): PostingList {
    const { keys, values } = this;
    const order = orderOf(keys);
    const reduced = new PostingList();
    const indexAt = (rank: number): number => present(order[rank]);
    for (let rank = 0; rank < order.length;) {
      const key = present(keys[indexAt(rank)]);
      const group = [present(values[indexAt(rank++)])];
      while (rank < order.length && keys[indexAt(rank)] === key) {
        group.push(present(values[indexAt(rank++)]));
      }
      for (const value of group.length === 1 ? group : oddOnes(group)) reduced.push(key, value);
    }
    return reduced;
  }
}

export interface Run {
  readonly number: number;
  /** A power of two. */
  readonly bucketCount: number;
  readonly size: number;
}

export function bucketCountFor(size: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(size / POSTINGS_PER_BUCKET, 1)));
}

export function bucketOf(key: number, bucketCount: number): number {
  return Math.floor((key / KEY_BOUND) * bucketCount);
}

export function firstKeyOf(bucket: number, bucketCount: number): number {
  return (bucket / bucketCount) * KEY_BOUND;
}

export function encodeBucket({ keys, values }: PostingList, from: number, to: number): Uint8Array {
  const out = new ByteWriter();
  let last = 0;
  for (let index = from; index < to; index++) {
    const key = present(keys[index]);
    out.uint(key - last).uint(present(values[index]));
    last = key;
  }
  return out.view();
}

/** Visits the postings in order, until `visit` returns false. */
export function readBucket(
  bytes: Uint8Array,
  visit: (key: number, value: number) => boolean,
): void {
  const input = new ByteReader(bytes);
  for (let key = 0; input.remaining > 0;) {
    key += input.uint();
    if (!visit(key, input.uint())) return;
  }
}

/** The indexes, by their keys. Sorting with a comparator is several times slower. */
function orderOf(keys: readonly number[]): Float64Array {
  const order = new Float64Array(keys.length);
  if (keys.length > INDEX_BOUND) {
    return order.map((_, index) => index).sort((a, b) => present(keys[a]) - present(keys[b]));
  }
  keys.forEach((key, index) => (order[index] = key * INDEX_BOUND + index));
  return order.sort().map((packed) => packed - Math.floor(packed / INDEX_BOUND) * INDEX_BOUND);
}

/** Ascending. */
export function oddOnes(values: number[]): number[] {
  const odd: number[] = [];
  for (const value of values.sort((a, b) => a - b)) {
    if (odd.at(-1) === value) odd.pop();
    else odd.push(value);
  }
  return odd;
}
