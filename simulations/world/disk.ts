import { MemoryStore } from '../../src/storage/memory-store.js';
import { type Batch, DiskFullError, type Store } from '../../src/storage/store.js';
import type { Dice, Range } from './dice.js';
import type { Process } from './process.js';

export interface DiskOptions {
  readonly dice: Dice;
  readonly flushMs: () => Range;
  /** Told of each batch as it becomes durable. */
  readonly flushed: (batch: Batch) => void;
}

/** A disk on which a write takes time, and is there whole or not at all if its process dies first. */
export class Disk {
  /** Every write fails. */
  isFull = false;
  /** It says that it has no room, and still takes writes. */
  isShort = false;
  private readonly contents = new Map<string, Uint8Array | undefined>();
  private readonly durable = new MemoryStore();

  constructor(
    private readonly options: DiskOptions,
    image: Batch = new Map(),
  ) {
    this.put(image);
  }

  /** A copy of all that is flushed. */
  image(): Batch {
    return new Map(this.contents);
  }

  text(key: string): string | undefined {
    const bytes = this.durable.get(key);
    return bytes && Buffer.from(bytes).toString();
  }

  open(process: Process): Store {
    const { durable } = this;
    return {
      get: (key) => durable.get(key),
      scan: (range) => durable.scan(range),
      keys: (range) => durable.keys(range),
      write: (batch) => this.write(process, new Map(batch)),
      room: () => (this.isShort ? 0 : Infinity),
      close: () => Promise.resolve(),
    };
  }

  private write(process: Process, batch: Batch): Promise<void> {
    const { dice, flushMs, flushed } = this.options;
    const land = (): void => {
      this.put(batch);
      flushed(batch);
    };
    return new Promise((resolve, reject) => {
      if (!process.isAlive) return;
      const survive = process.onDeath(() => {
        if (!this.isFull && dice.chance(0.5)) land();
      });
      process.after(dice.within(flushMs()), () => {
        survive();
        if (this.isFull) {
          reject(new DiskFullError('no space left on device'));
          return;
        }
        land();
        resolve();
      });
    });
  }

  private put(batch: Batch): void {
    for (const [key, value] of batch) this.contents.set(key, value);
    void this.durable.write(batch);
  }
}
