import type { Hash } from '../ledger/hash.js';
import { present } from '../runtime/invariant.js';
import type { Folders } from './folders.js';
import { RunningHash } from './hashing.js';
import type { Folder } from './keys.js';

/** The first chunks of a blob that is on its way in, from a client or from peers. */
export class Draft {
  private readonly whole = new RunningHash();
  private folder: Folder | undefined;
  private count = 0;

  constructor(private readonly folders: Folders) {}

  get chunkCount(): number {
    return this.count;
  }

  /** The blob's hash, if it ended with this chunk. */
  hashWith(last: Uint8Array): Hash {
    return this.whole.digest(last);
  }

  append(chunk: Uint8Array): void {
    this.folder ??= this.folders.create();
    this.folders.putChunk(this.folder, this.count++, chunk);
    this.whole.add(chunk);
  }

  chunk(index: number): Uint8Array {
    return this.folders.chunk(present(this.folder), index);
  }

  /** Gives its folder away, after which discarding it does nothing. */
  surrender(): Folder {
    const folder = present(this.folder);
    this.folder = undefined;
    this.folders.claim(folder);
    return folder;
  }

  discard(): void {
    if (this.folder !== undefined) this.folders.release(this.folder);
    this.folder = undefined;
  }
}
