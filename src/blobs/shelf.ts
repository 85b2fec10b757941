import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { StagedStore } from '../storage/staged-store.js';
import { type Announced, isSamePiece } from './announcement.js';
import type { Draft } from './draft.js';
import type { Folders } from './folders.js';
import { type BlobName, shortHashOf } from './hashing.js';
import { blobKeys } from './keys.js';
import {
  decodeHeld,
  encodeHeld,
  encodeNamesakes,
  encodeTotals,
  type HeldBlob,
  namesakesIn,
  type Totals,
  totalsIn,
} from './records.js';

/** The blobs that this node holds, each once, under the announcement that describes it. */
export class Shelf {
  constructor(
    private readonly store: StagedStore,
    private readonly commit: GroupCommit,
    private readonly folders: Folders,
    /** Told of a blob that is new, or under a new announcement. */
    private readonly shelved: (blob: HeldBlob) => void,
  ) {}

  get totals(): Totals {
    return totalsIn(this.store);
  }

  get(hash: Hash): HeldBlob | undefined {
    const stored = this.store.get(blobKeys.held(hash));
    return stored && decodeHeld(stored);
  }

  /** Of two blobs with one short hash, the one that came first keeps it. */
  find(name: BlobName): HeldBlob | undefined {
    const hash = name === shortHashOf(name) ? namesakesIn(this.store, name)[0] : name;
    return hash === undefined ? undefined : this.get(hash);
  }

  async *hashes(): AsyncIterable<Hash> {
    const prefix = blobKeys.allHeld;
    for await (const [key] of this.store.scan({ prefix })) yield key.slice(prefix.length);
  }

  /** For a blob that is not held, and a whole draft of it. */
  add(announced: Announced, draft: Draft, preview: Uint8Array | undefined): void {
    const { hash, size } = announced;
    const folder = draft.surrender();
    if (preview !== undefined) this.folders.putPreview(folder, preview);
    this.count(1, size);
    this.putNamesakes(hash, [...namesakesIn(this.store, hash), hash]);
    this.put({ ...announced, folder });
  }

  /** Puts a held blob under another of its true announcements. `preview` is needed if that differs. */
  redescribe(held: HeldBlob, announced: Announced, preview?: Uint8Array): void {
    if (!isSamePiece(announced.preview, held.preview))
      this.folders.putPreview(held.folder, preview);
    this.put({ ...announced, folder: held.folder });
  }

  remove(hash: Hash): void {
    const held = this.get(hash);
    if (held === undefined) return;
    this.commit.touch(0);
    this.store.delete(blobKeys.held(hash));
    this.count(-1, -held.size);
    const others = namesakesIn(this.store, hash).filter((other) => other !== hash);
    this.putNamesakes(hash, others);
    this.folders.release(held.folder);
  }

  private put(blob: HeldBlob): void {
    this.commit.touch(0);
    this.store.put(blobKeys.held(blob.hash), encodeHeld(blob));
    this.shelved(blob);
  }

  private count(blobs: number, size: number): void {
    const { count, bytes } = this.totals;
    this.store.put(blobKeys.totals, encodeTotals({ count: count + blobs, bytes: bytes + size }));
  }

  private putNamesakes(hash: Hash, namesakes: readonly Hash[]): void {
    const key = blobKeys.short(shortHashOf(hash));
    if (namesakes.length === 0) this.store.delete(key);
    else this.store.put(key, encodeNamesakes(namesakes));
  }
}
