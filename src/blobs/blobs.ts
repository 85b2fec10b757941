import type { Membership } from '../governance/membership.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Drops } from '../replication/drops.js';
import type { Clock } from '../runtime/clock.js';
import { BLOB_CHUNK_BYTES } from '../runtime/limits.js';
import type { Notices } from '../runtime/notices.js';
import { checkMimeType } from './announcement.js';
import { BlobSync } from './blob-sync.js';
import { Folders, type FoldersOptions } from './folders.js';
import { type BlobName, readBlobName } from './hashing.js';
import type { HeldBlob, Totals, Want } from './records.js';
import { BlobRefusal } from './refusal.js';
import { Shelf } from './shelf.js';
import { type Submission, Upload, type UploadOptions } from './upload.js';
import { Wants } from './wants.js';

export interface BlobsOptions
  extends FoldersOptions, Pick<UploadOptions, 'announce' | 'sizeMax' | 'room'> {
  readonly self: NodeId;
  readonly clock: Clock;
  readonly drops: Drops;
  readonly notices: Notices;
  readonly membership: () => Membership;
}

/** The blob plane of a node. Answers may not be flushed yet. */
export class Blobs {
  readonly sync: BlobSync;
  private readonly folders: Folders;
  private readonly shelf: Shelf;
  private readonly wants: Wants;
  private readonly uploading: UploadOptions;
  private takedowns: readonly Hash[] = [];
  private takenDown = new Set<Hash>();
  private isStopped = false;

  constructor(private readonly options: BlobsOptions) {
    const { store, commit } = options;
    const folders = (this.folders = new Folders(options));
    const shelf = new Shelf(store, commit, folders, (blob) => this.sync.noteShelved(blob));
    const isTakenDown = (hash: Hash): boolean => this.takenDown.has(hash);
    const shared = { ...options, folders, shelf, isTakenDown };
    const wants = new Wants({
      ...shared,
      wanted: (hash) => this.sync.noteWanted(hash),
      abandoned: (pursuit) => this.sync.noteAbandoned(pursuit),
    });
    this.shelf = shelf;
    this.wants = wants;
    this.sync = new BlobSync({ ...shared, wants });
    this.uploading = { ...shared, wants, isStopped: () => this.isStopped };
  }

  /** How many blobs this node holds, and their bytes. */
  get totals(): Totals {
    return this.shelf.totals;
  }

  async open(): Promise<void> {
    await this.wants.open();
    await this.folders.open();
  }

  /** In place of {@link open}: what the last run left loose stays. */
  openWants(): Promise<void> {
    return this.wants.open();
  }

  /** Refuses uploads from now on, and resolves once nothing more is being deleted. */
  stop(): Promise<void> {
    this.isStopped = true;
    this.sync.stop();
    return this.folders.stop();
  }

  noteAnnounced(want: Want): void {
    this.wants.add(want);
  }

  /** Call it in the step that applies a decision, so that a takedown is flushed with it. */
  charterChanged(): void {
    const { takedowns = [] } = this.options.membership().charter ?? {};
    if (takedowns !== this.takedowns) this.enforce(takedowns);
    this.sync.membershipChanged();
  }

  async upload(submission: Submission): Promise<HeldBlob> {
    checkMimeType(submission.mimeType);
    return new Upload(this.uploading, submission).run();
  }

  /**
   * A blob by its short or full hash. One that is announced and lacking is fetched first. One that
   * may not be shown is as unknown as one that nobody uploaded.
   */
  async obtain(text: string, shows?: (hash: Hash) => Promise<boolean>): Promise<HeldBlob> {
    const name = readBlobName(text);
    if (name === undefined) {
      throw new BlobRefusal('malformed', "a blob's hash has up to 16 hex digits, or all 64");
    }
    const hash = this.shelf.find(name)?.hash ?? this.wants.named(name)[0]?.manifest.hash;
    if (hash === undefined || (await shows?.(hash)) === false) throw unknown(name);
    if (this.shelf.get(hash) === undefined && this.isWanted(hash)) await this.sync.fetch(hash);
    const held = this.shelf.get(hash);
    if (held !== undefined) return held;
    if (!this.isWanted(hash)) throw unknown(name);
    const reason = 'its bytes have not reached this node yet; try again later';
    throw new BlobRefusal('lacking', `blob ${name} is announced, but ${reason}`);
  }

  /** The bytes from `start` up to `end`, a chunk at a time. A takedown meanwhile ends it in error. */
  *read({ hash, size }: HeldBlob, start = 0, end = size): Generator<Uint8Array> {
    for (let at = start; at < end;) {
      const offset = at % BLOB_CHUNK_BYTES;
      const chunk = this.folders.chunk(
        this.stillHeld(hash).folder,
        Math.floor(at / BLOB_CHUNK_BYTES),
      );
      yield chunk.subarray(offset, offset + end - at);
      at += BLOB_CHUNK_BYTES - offset;
    }
  }

  previewOf({ hash }: HeldBlob): { hash: Hash; bytes: Uint8Array } | undefined {
    const { preview, folder } = this.stillHeld(hash);
    return preview === null
      ? undefined
      : { hash: preview.hash, bytes: this.folders.preview(folder) };
  }

  private stillHeld(hash: Hash): HeldBlob {
    const held = this.shelf.get(hash);
    if (held === undefined) throw unknown(hash);
    return held;
  }

  private isWanted(name: BlobName): boolean {
    return this.wants.named(name).length > 0;
  }

  private enforce(takedowns: readonly Hash[]): void {
    const fresh = takedowns.filter((hash) => !this.takenDown.has(hash));
    const former = this.takedowns;
    this.takedowns = takedowns;
    this.takenDown = new Set(takedowns);
    for (const hash of fresh) this.takeDown(hash);
    for (const hash of former) if (!this.takenDown.has(hash)) this.wants.resume(hash);
  }

  private takeDown(hash: Hash): void {
    const held = this.shelf.get(hash);
    this.shelf.remove(hash);
    this.wants.suspend(hash);
    // The shelf keeps no signer, which decides only whose quota a fetch counts against.
    if (held !== undefined) this.wants.add({ ...held, signer: this.options.self });
  }
}

function unknown(name: BlobName): BlobRefusal {
  return new BlobRefusal('unknown', `blob not found: ${name}`);
}
