import { type Batch, inRange, type KeyRange, type Store, type StoreEntry } from './store.js';

/** The store of a node that runs without a data directory. */
export class MemoryStore implements Store {
  private readonly values = new Map<string, Uint8Array>();

  get(key: string): Uint8Array | undefined {
    return this.values.get(key);
  }

  scan(range: KeyRange): AsyncIterable<StoreEntry> {
    const entries: StoreEntry[] = [];
    for (const entry of this.values) if (inRange(entry[0], range)) entries.push(entry);
    const sorted = entries.sort(([a], [b]) => (a < b ? -1 : 1)).values();
    return { [Symbol.asyncIterator]: () => ({ next: () => Promise.resolve(sorted.next()) }) };
  }

  async *keys(range: KeyRange): AsyncIterable<string> {
    for await (const [key] of this.scan(range)) yield key;
  }

  write(batch: Batch): Promise<void> {
    for (const [key, value] of batch) {
      if (value === undefined) this.values.delete(key);
      else this.values.set(key, value);
    }
    return Promise.resolve();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
