import { inRange, type KeyRange, type Store, type StoreEntry, type StoreReader } from './store.js';

type Writes = Map<string, Uint8Array | undefined>;

/** Collects writes for the next flush, and lets reads see them meanwhile. */
export class StagedStore implements StoreReader {
  private staged: Writes = new Map();
  private flushing: Writes = new Map();

  constructor(private readonly store: Store) {}

  get(key: string): Uint8Array | undefined {
    if (this.staged.has(key)) return this.staged.get(key);
    if (this.flushing.has(key)) return this.flushing.get(key);
    return this.store.get(key);
  }

  scan(range: KeyRange): AsyncIterable<StoreEntry> {
    const unflushed: Writes = new Map();
    for (const writes of [this.flushing, this.staged]) {
      for (const [key, value] of writes) if (inRange(key, range)) unflushed.set(key, value);
    }
    return overlay(this.store.scan(range), unflushed);
  }

  put(key: string, value: Uint8Array): void {
    this.staged.set(key, value);
  }

  delete(key: string): void {
    this.staged.set(key, undefined);
  }

  /** Writes everything staged as one batch. One flush runs at a time. */
  async flush(): Promise<void> {
    if (this.staged.size === 0) return;
    this.flushing = this.staged;
    this.staged = new Map();
    await this.store.write(this.flushing);
    this.flushing = new Map();
  }
}

async function* overlay(
  stored: AsyncIterable<StoreEntry>,
  writes: Writes,
): AsyncIterable<StoreEntry> {
  const puts: StoreEntry[] = [];
  for (const [key, value] of writes) if (value !== undefined) puts.push([key, value]);
  puts.sort(([a], [b]) => (a < b ? 1 : -1));

  for await (const entry of stored) {
    for (let put = puts.at(-1); put !== undefined && put[0] <= entry[0]; put = puts.at(-1)) {
      puts.pop();
      yield put;
    }
    if (!writes.has(entry[0])) yield entry;
  }
  yield* puts.reverse();
}
