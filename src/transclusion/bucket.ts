// A bucket holds the postings of one range of keys.
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { PostingList } from './posting-list.js';

const POSTINGS_PER_BUCKET = 512;
const KEY_BOUND = 2 ** 32;

const scratch = new ByteWriter();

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

/**
 * The count, and the width of a value in bytes. Then each value, low bytes first, and then how far
 * each key lies past the last, which takes half the room of the key in a large run.
 */
export function encodeBucket(list: PostingList): Uint8Array {
  let width = 0;
  for (let index = 0, bound = 1; index < list.length; index++) {
    for (; list.valueAt(index) >= bound; bound *= 256) width++;
  }
  const out = scratch.reset().uint(list.length).byte(width);
  for (let index = 0; index < list.length; index++) {
    for (let left = width, rest = list.valueAt(index); left > 0; left--) {
      out.byte(rest);
      rest = Math.floor(rest / 256);
    }
  }
  for (let index = 0, last = 0; index < list.length; last = list.keyAt(index++)) {
    out.uint(list.keyAt(index) - last);
  }
  return out.finish();
}

/** It is read once, from its lowest key up. */
export class Bucket {
  readonly length: number;
  private readonly width: number;
  private readonly valuesStart: number;
  /** The posting that is next to be read, its key, and where the gap after it lies. */
  private index = -1;
  private key = 0;
  private gapAt: number;

  constructor(private readonly bytes: Uint8Array) {
    const input = new ByteReader(bytes);
    this.length = input.uint();
    this.width = input.byte();
    this.valuesStart = bytes.length - input.remaining;
    this.gapAt = this.valuesStart + this.length * this.width;
    this.advance();
  }

  /** Adds the values of a key to a list. Ask for keys in ascending order. */
  collect(key: number, values: number[]): void {
    while (this.index < this.length && this.key <= key) {
      if (this.key === key) values.push(this.value());
      this.advance();
    }
  }

  appendTo(list: PostingList): void {
    while (this.index < this.length) {
      list.push(this.key, this.value());
      this.advance();
    }
  }

  private advance(): void {
    if (++this.index === this.length) return;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.bytes[this.gapAt++] ?? 0;
      this.key += (byte & 0x7f) * scale;
    }
  }

  private value(): number {
    const start = this.valuesStart + this.index * this.width;
    let value = 0;
    for (let at = start + this.width - 1; at >= start; at--) {
      value = value * 256 + (this.bytes[at] ?? 0);
    }
    return value;
  }
}
