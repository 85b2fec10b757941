import { ifReadable } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import { present } from '../runtime/invariant.js';
import type { Salvage } from '../storage/salvage.js';
import type { StagedStore } from '../storage/staged-store.js';
import { type Announced, isSamePiece } from './announcement.js';
import { hashOfBytes, RunningHash, shortHashOf } from './hashing.js';
import { blobKeys, type Folder } from './keys.js';
import {
  decodeHeld,
  encodeHeld,
  encodeNamesakes,
  encodeTotals,
  encodeWant,
  type HeldBlob,
  namesakesIn,
  totalsIn,
  type Want,
} from './records.js';
import { outranks } from './wants.js';

export interface BlobRepairOptions {
  readonly old: Salvage;
  readonly store: StagedStore;
  /** Every announcement in the repaired ledger. */
  readonly announcements: () => AsyncIterable<Want>;
  /** Whether a held blob's announcement is in the ledger, or may be among what is stranded. */
  readonly isAnnounced: (blob: Announced) => boolean;
}

/** Copies the blobs whose bytes match their hashes, and wants every other that is announced. */
export class BlobRepair {
  /** The folders that no sound record has claimed, by the hash of their first chunk. */
  private readonly unclaimed = new Map<Hash, Folder[]>();
  private readonly claimed = new Set<Folder>();
  private readonly damaged = new Set<Hash>();

  constructor(private readonly options: BlobRepairOptions) {}

  /** Returns the hashes of the blobs that were held, and are no longer. */
  async run(): Promise<Hash[]> {
    const { old, store, announcements, isAnnounced } = this.options;
    for await (const key of old.keys(blobKeys.allHeld)) {
      const bytes = old.get(key);
      const blob = bytes && ifReadable(() => decodeHeld(bytes));
      const isKept = blob !== undefined && isAnnounced(blob) && (await this.keep(blob));
      if (!isKept) this.damaged.add(key.slice(blobKeys.allHeld.length));
    }
    await this.findUnclaimed();
    for await (const want of announcements()) await this.shelveIfPossible(want);
    for await (const want of announcements()) {
      const held = this.held(want.hash);
      if (held !== undefined && !outranks(want, held)) continue;
      store.put(blobKeys.wanted(want.subject), encodeWant(want));
    }
    await store.flush();
    return [...this.damaged].filter((hash) => this.held(hash) === undefined);
  }

  private async findUnclaimed(): Promise<void> {
    const { old } = this.options;
    for await (const key of old.keys(blobKeys.allBytes)) {
      const folder = key.slice(blobKeys.allBytes.length, key.lastIndexOf('/'));
      if (key !== blobKeys.chunk(folder, 0) || this.claimed.has(folder)) continue;
      const bytes = old.get(key);
      if (bytes === undefined || old.get(blobKeys.loose(folder)) !== undefined) continue;
      const hash = hashOfBytes(bytes);
      this.unclaimed.set(hash, [...(this.unclaimed.get(hash) ?? []), folder]);
    }
  }

  /** Bytes outlive their record, since an announcement says all that the record did. */
  private async shelveIfPossible(want: Want): Promise<void> {
    const held = this.held(want.hash);
    if (held === undefined) {
      for (const folder of this.unclaimed.get(present(want.chunks[0])) ?? []) {
        if (!this.claimed.has(folder) && (await this.keep({ ...want, folder }))) return;
      }
    } else if (outranks(want, held)) {
      const hasPreview = want.preview === null || isSamePiece(want.preview, held.preview);
      if (hasPreview) this.putHeld({ ...want, folder: held.folder });
    }
  }

  /** False if its bytes are damaged. If only its preview is, it is kept without one. */
  private async keep(blob: HeldBlob): Promise<boolean> {
    const { old, store } = this.options;
    const { hash, size, folder, preview } = blob;
    const chunks = this.soundChunksOf(blob);
    if (chunks === undefined) return false;
    chunks.forEach((bytes, index) => store.put(blobKeys.chunk(folder, index), bytes));

    const picture = old.get(blobKeys.preview(folder));
    const hasPreview = picture !== undefined && hashOfBytes(picture) === preview?.hash;
    if (hasPreview) store.put(blobKeys.preview(folder), picture);
    this.putHeld({ ...blob, preview: hasPreview ? preview : null });
    this.list(hash);
    const { count, bytes } = totalsIn(store);
    store.put(blobKeys.totals, encodeTotals({ count: count + 1, bytes: bytes + size }));
    this.claimed.add(folder);
    await store.flush();
    return true;
  }

  private soundChunksOf({ hash, chunks, folder }: HeldBlob): Uint8Array[] | undefined {
    const whole = new RunningHash();
    const sound: Uint8Array[] = [];
    for (const [index, chunk] of chunks.entries()) {
      const bytes = this.options.old.get(blobKeys.chunk(folder, index));
      if (bytes === undefined || hashOfBytes(bytes) !== chunk) return undefined;
      whole.add(bytes);
      sound.push(bytes);
    }
    return whole.digest() === hash ? sound : undefined;
  }

  /** The blob that had a short hash keeps it. */
  private list(hash: Hash): void {
    const { old, store } = this.options;
    const others = namesakesIn(store, hash);
    const isFirst = ifReadable(() => namesakesIn(old, hash))?.[0] === hash;
    const namesakes = isFirst ? [hash, ...others] : [...others, hash];
    store.put(blobKeys.short(shortHashOf(hash)), encodeNamesakes(namesakes));
  }

  private held(hash: Hash): HeldBlob | undefined {
    const stored = this.options.store.get(blobKeys.held(hash));
    return stored && decodeHeld(stored);
  }

  private putHeld(blob: HeldBlob): void {
    this.options.store.put(blobKeys.held(blob.hash), encodeHeld(blob));
  }
}
