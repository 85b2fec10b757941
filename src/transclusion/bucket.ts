// A bucket holds the postings of one range of keys. All are as wide, so it is searched in place.
import { firstIndexWhere } from '../runtime/search.js';
import type { PostingList } from './posting-list.js';

const POSTINGS_PER_BUCKET = 512;
const KEY_BYTES = 4;
const KEY_BOUND = 2 ** 32;

/** A power of two. */
export function bucketCountFor(size: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(size / POSTINGS_PER_BUCKET, 1)));
}

export function bucketOf(key: number, bucketCount: number): number {
  return Math.floor((key / KEY_BOUND) * bucketCount);
}

export function firstKeyOf(bucket: number, bucketCount: number): number {
  return (bucket / bucketCount) * KEY_BOUND;
}

/** The width of a value in bytes, and then each key with its value, low bytes first. */
export function encodeBucket(list: PostingList): Uint8Array {
  let width = 0;
  for (let index = 0, bound = 1; index < list.length; index++) {
    for (; list.valueAt(index) >= bound; bound *= 256) width++;
  }
  const bytes = new Uint8Array(1 + list.length * (KEY_BYTES + width));
  const view = new DataView(bytes.buffer);
  bytes[0] = width;
  for (let index = 0, at = 1; index < list.length; index++) {
    view.setUint32(at, list.keyAt(index), true);
    at += KEY_BYTES;
    for (let left = width, rest = list.valueAt(index); left > 0; left--) {
      bytes[at++] = rest;
      rest = Math.floor(rest / 256);
    }
  }
  return bytes;
}

export class Bucket {
  readonly length: number;
  private readonly view: DataView;
  private readonly stride: number;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset + 1, bytes.length - 1);
    this.stride = KEY_BYTES + (bytes[0] ?? 0);
    this.length = this.view.byteLength / this.stride;
  }

  /** Adds the values of a key to a list. */
  collect(key: number, values: number[]): void {
    const first = firstIndexWhere(this.length, (index) => this.keyAt(index) >= key);
    for (let index = first; index < this.length && this.keyAt(index) === key; index++) {
      values.push(this.valueAt(index));
    }
  }

  appendTo(list: PostingList): void {
    for (let index = 0; index < this.length; index++)
      list.push(this.keyAt(index), this.valueAt(index));
  }

  private keyAt(index: number): number {
    return this.view.getUint32(index * this.stride, true);
  }

  private valueAt(index: number): number {
    const start = index * this.stride;
    let value = 0;
    for (let at = this.stride - 1; at >= KEY_BYTES; at--)
      value = value * 256 + this.view.getUint8(start + at);
    return value;
  }
}
