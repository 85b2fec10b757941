import { createHash } from 'node:crypto';

/** A seeded source of randomness. It also serves as a node's `Random`. */
export class Dice {
  private pool = Buffer.alloc(0);
  private used = 0;
  private draws = 0;

  constructor(private readonly seed: number) {}

  bytes(count: number) {
    const hash = createHash('shake128', { outputLength: count });
    return hash.update(`${this.seed}:${this.draws++}`).digest();
  }

  below(bound: number) {
    if (this.used === this.pool.length) [this.pool, this.used] = [this.bytes(6000), 0];
    this.used += 6;
    return Math.floor((this.pool.readUIntBE(this.used - 6, 6) / 2 ** 48) * bound);
  }

  chance(probability: number) {
    return this.below(1e6) < probability * 1e6;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }
}
