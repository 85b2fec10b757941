import { createHash } from 'node:crypto';
import { present } from '../../src/runtime/invariant.js';
import type { Random } from '../../src/runtime/random.js';

export type Range = readonly [low: number, high: number];

/**
 * A seeded generator (sfc32). Each part of a run has one of its own, named by a path, so that taking
 * a step out of a schedule does not change what the other steps do.
 */
export class Dice implements Random {
  private a: number;
  private b: number;
  private c: number;
  private counter: number;

  constructor(...path: readonly (string | number)[]) {
    const state = createHash('sha256').update(path.join('/')).digest();
    this.a = state.readInt32LE(0);
    this.b = state.readInt32LE(4);
    this.c = state.readInt32LE(8);
    this.counter = state.readInt32LE(12);
  }

  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  bytes(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, () => this.next() & 0xff);
  }

  hex(byteCount: number): string {
    return Buffer.from(this.bytes(byteCount)).toString('hex');
  }

  /** Both ends included. */
  within([low, high]: Range): number {
    return low + this.below(high - low + 1);
  }

  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return present(items[this.below(items.length)]);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.next() }));
    return keyed.sort((x, y) => x.key - y.key).map(({ item }) => item);
  }

  private fraction(): number {
    return (this.next() * 2 ** 21 + (this.next() >>> 11)) / 2 ** 53;
  }

  private next(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }
}
