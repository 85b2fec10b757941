import { isDeepStrictEqual } from 'node:util';
import type { Hash } from '../ledger/hash.js';
import { messageOf } from '../runtime/log.js';
import { getRequired, type Store } from '../storage/store.js';
import { type Announced, type Announcement, encodeAnnouncement } from './announcement.js';
import { hashOfBytes, RunningHash } from './hashing.js';
import { blobKeys } from './keys.js';
import { decodeHeld, decodeWant, type HeldBlob, namesakesIn, totalsIn } from './records.js';

/** Checks a store's blobs against their hashes, and their records against the ledger. */
export class BlobAudit {
  /** The prefixes of the folders that a record accounts for. */
  private readonly folders = new Set<string>();
  private readonly totals = { count: 0, bytes: 0 };

  constructor(
    private readonly store: Store,
    private readonly announcementOf: (subject: Hash) => Announcement | undefined,
    private readonly problems: string[],
    /** Whether an announcement may be among what a repair has stranded. */
    private readonly mayLackAnnouncements = false,
  ) {}

  async run(): Promise<void> {
    const { store, problems } = this;
    const before = problems.length;
    await this.each(blobKeys.allHeld, (key) => this.checkHeld(decodeHeld(getRequired(store, key))));
    await this.each(blobKeys.allWanted, (key) => {
      this.checkAnnounced(decodeWant(getRequired(store, key)));
    });
    // After a damaged record, these would only repeat it.
    if (problems.length > before) return;
    await this.each(blobKeys.allLoose, (key) => {
      const folder = blobKeys.folder(key.slice(blobKeys.allLoose.length));
      if (this.folders.has(folder)) throw new Error("it marks a blob's bytes for deletion");
      this.folders.add(folder);
    });
    await this.each(blobKeys.allBytes, (key) => {
      const folder = key.slice(0, key.lastIndexOf('/') + 1);
      if (!this.folders.has(folder)) throw new Error('it belongs to no blob');
    });
    this.check(blobKeys.totals, () => {
      if (!isDeepStrictEqual(totalsIn(store), this.totals)) throw new Error('the blobs disagree');
    });
  }

  private async each(prefix: string, step: (key: string) => void): Promise<void> {
    try {
      for await (const key of this.store.keys({ prefix })) this.check(key, step);
    } catch (error) {
      this.problems.push(messageOf(error));
    }
  }

  /** Damaged data can make its reader fail in any way, and each such failure is a finding. */
  private check(key: string, step: (key: string) => void): void {
    try {
      step(key);
    } catch (error) {
      this.problems.push(`${key}: ${messageOf(error)}`);
    }
  }

  private checkHeld(blob: HeldBlob): void {
    const { store } = this;
    const { hash, size, chunks, preview, folder } = blob;
    this.folders.add(blobKeys.folder(folder));
    this.totals.count++;
    this.totals.bytes += size;
    // A repair keeps a blob whose preview is damaged, and wants that again.
    const wanted = preview === null ? store.get(blobKeys.wanted(blob.subject)) : undefined;
    this.checkAnnounced({ ...blob, preview: wanted ? decodeWant(wanted).preview : preview });
    if (!namesakesIn(store, hash).includes(hash)) throw new Error('its short hash is not listed');

    const whole = new RunningHash();
    chunks.forEach((chunk, index) => whole.add(this.read(blobKeys.chunk(folder, index), chunk)));
    if (whole.digest() !== hash) throw new Error('its bytes are not what its hash says');
    if (preview !== null) this.read(blobKeys.preview(folder), preview.hash);
  }

  private checkAnnounced(announced: Announced): void {
    const original = this.announcementOf(announced.subject);
    if (original === undefined && this.mayLackAnnouncements) return;
    const expected = original && encodeAnnouncement(original);
    if (isDeepStrictEqual(encodeAnnouncement(announced), expected)) return;
    throw new Error('the ledger disagrees on its announcement');
  }

  private read(key: string, hash: Hash): Uint8Array {
    const bytes = getRequired(this.store, key);
    if (hashOfBytes(bytes) !== hash) throw new Error(`${key} is not what its hash says`);
    return bytes;
  }
}
