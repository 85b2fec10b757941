import { StagedStore } from './staged-store.js';
import type { Batch, KeyRange, Store, StoreEntry } from './store.js';

const DERIVED_PREFIX = 'index/';

/**
 * Reads a store that cannot be written. Reading brings indexes up to date, so those are taken, and
 * kept in memory. Any other write fails, so that nothing can pass for flushed.
 */
export class ReadOnlyStore implements Store {
  private readonly overlay: StagedStore;
  private isStarting = true;

  constructor(store: Store) {
    this.overlay = new StagedStore(store);
  }

  /** Until this call it takes any write: what a node notes as it starts, the next start notes too. */
  endStartUp(): void {
    this.isStarting = false;
  }

  get(key: string): Uint8Array | undefined {
    return this.overlay.get(key);
  }

  scan(range: KeyRange): AsyncIterable<StoreEntry> {
    return this.overlay.scan(range);
  }

  async *keys(range: KeyRange): AsyncIterable<string> {
    for await (const [key] of this.scan(range)) yield key;
  }

  write(batch: Batch): Promise<void> {
    const primary = [...batch.keys()].find((key) => !key.startsWith(DERIVED_PREFIX));
    if (primary !== undefined && !this.isStarting) {
      return Promise.reject(new Error(`cannot write ${primary} while the store is read-only`));
    }
    for (const [key, value] of batch) {
      if (value === undefined) this.overlay.delete(key);
      else this.overlay.put(key, value);
    }
    return Promise.resolve();
  }

  room(): number {
    return 0;
  }

  /** The store under it stays its owner's to close. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
