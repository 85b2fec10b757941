import { MiB } from '../runtime/limits.js';
import type { Store } from './store.js';

const BATCH_BYTES = 4 * MiB;

/** Fills a store that nothing else uses yet, in batches of a bounded size. */
export class BulkWriter {
  private batch = new Map<string, Uint8Array>();
  private bytes = 0;

  constructor(private readonly store: Store) {}

  async put(key: string, value: Uint8Array): Promise<void> {
    this.batch.set(key, value);
    this.bytes += key.length + value.length;
    if (this.bytes >= BATCH_BYTES) await this.flush();
  }

  async flush(): Promise<void> {
    const { batch } = this;
    this.batch = new Map();
    this.bytes = 0;
    if (batch.size > 0) await this.store.write(batch);
  }
}
