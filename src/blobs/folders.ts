import { toHex } from '../ledger/bytes.js';
import { type Log, messageOf } from '../runtime/log.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { StagedStore } from '../storage/staged-store.js';
import { getRequired, type Store } from '../storage/store.js';
import { blobKeys, type Folder, FOLDER_BYTES } from './keys.js';

const MARK = new Uint8Array(0);

export interface FoldersOptions {
  readonly store: StagedStore;
  /** The store under `store`. */
  readonly disk: Store;
  readonly commit: GroupCommit;
  readonly random: Random;
  readonly log: Log;
}

/**
 * Keeps blobs' bytes in the store. A folder is marked as loose from its first write until a blob
 * claims it, and from its release until it is swept, so no crash leaves bytes behind for good.
 */
export class Folders {
  private sweeping = Promise.resolve();
  private isStopped = false;

  constructor(private readonly options: FoldersOptions) {}

  /** Sweeps, in the background, what the last run left loose. */
  async open(): Promise<void> {
    for await (const key of this.options.disk.keys({ prefix: blobKeys.allLoose })) {
      this.queueSweep(key.slice(blobKeys.allLoose.length));
    }
  }

  /** Resolves once nothing more will be written. */
  stop(): Promise<void> {
    this.isStopped = true;
    return this.sweeping;
  }

  create(): Folder {
    const folder = toHex(this.options.random.bytes(FOLDER_BYTES));
    this.write(blobKeys.loose(folder), MARK);
    return folder;
  }

  claim(folder: Folder): void {
    this.write(blobKeys.loose(folder), undefined);
  }

  release(folder: Folder): void {
    // Only an unfinished upload outlasts the node, and its folder is loose already.
    if (this.isStopped) return;
    this.write(blobKeys.loose(folder), MARK);
    this.options.commit.afterFlush(() => this.queueSweep(folder));
  }

  chunk(folder: Folder, index: number): Uint8Array {
    return getRequired(this.options.store, blobKeys.chunk(folder, index));
  }

  putChunk(folder: Folder, index: number, bytes: Uint8Array): void {
    this.write(blobKeys.chunk(folder, index), bytes);
  }

  preview(folder: Folder): Uint8Array {
    return getRequired(this.options.store, blobKeys.preview(folder));
  }

  putPreview(folder: Folder, bytes: Uint8Array | undefined): void {
    this.write(blobKeys.preview(folder), bytes);
  }

  private write(key: string, value: Uint8Array | undefined): void {
    const { store, commit } = this.options;
    commit.touch(value?.length ?? 0);
    if (value === undefined) store.delete(key);
    else store.put(key, value);
  }

  private queueSweep(folder: Folder): void {
    this.sweeping = this.sweeping
      .then(() => (this.isStopped ? undefined : this.sweep(folder)))
      .catch((error: unknown) => {
        const message = `cannot delete a blob's bytes until the next start: ${messageOf(error)}`;
        this.options.log.warn({ folder }, message);
      });
  }

  /** Nothing reads or writes a released folder, so this can pass by the group commit. */
  private async sweep(folder: Folder): Promise<void> {
    const { disk } = this.options;
    const prefix = blobKeys.folder(folder);
    const deletions = new Map<string, undefined>();
    for await (const key of disk.keys({ prefix })) deletions.set(key, undefined);
    await disk.write(deletions);
    await disk.compact?.(prefix);
    await disk.write(new Map([[blobKeys.loose(folder), undefined]]));
  }
}
