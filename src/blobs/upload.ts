import { ByteWriter } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { Clock } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import { BLOB_CHUNK_BYTES } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import { type Announcement, type ImageSize, type Manifest } from './announcement.js';
import { Draft } from './draft.js';
import type { Folders } from './folders.js';
import { hashOfBytes } from './hashing.js';
import type { HeldBlob } from './records.js';
import { BlobRefusal } from './refusal.js';
import type { Shelf } from './shelf.js';
import type { Wants } from './wants.js';

/** What decoding an image found. */
export interface Picture {
  readonly size: ImageSize;
  /** In WebP. */
  readonly preview: Uint8Array | undefined;
}

/** A blob as a client gives it. */
export interface Submission {
  readonly session: number;
  readonly mimeType: string;
  readonly parts: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** If it is known beforehand, an oversized blob is refused before any of it is read. */
  readonly size?: number | undefined;
  /** Asked only about a new blob. `read` brings all its chunks into memory. */
  readonly depict?: ((read: () => Uint8Array[]) => Promise<Picture | undefined>) | undefined;
  /** Throws if the client may no longer upload, once the bytes are in. */
  readonly confirm?: (() => void) | undefined;
}

export interface UploadOptions {
  readonly shelf: Shelf;
  readonly wants: Wants;
  readonly folders: Folders;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly sizeMax: () => number;
  readonly isTakenDown: (hash: Hash) => boolean;
  readonly isStopped: () => boolean;
  /** Writes it to the ledger, and returns its subject. */
  readonly announce: (announcement: Announcement, session: number) => Hash;
}

/** Takes one blob from a client, with a chunk of it in memory at a time. */
export class Upload {
  private readonly draft: Draft;
  private readonly chunks: Hash[] = [];
  /** The last chunk stays here, so a small blob that is refused or repeated never meets the disk. */
  private readonly tail = new ByteWriter();
  private size = 0;

  constructor(
    private readonly options: UploadOptions,
    private readonly submission: Submission,
  ) {
    this.draft = new Draft(options.folders);
  }

  async run(): Promise<HeldBlob> {
    const { parts, size, depict } = this.submission;
    try {
      this.checkSize(size ?? 0);
      this.options.room.admit(size);
      for await (const part of parts) await this.take(part);
      const manifest = this.manifest();
      const isNew = this.existing(manifest) === undefined;
      const picture = isNew ? await depict?.(() => this.read()) : undefined;
      this.submission.confirm?.();
      // Another upload, a peer or a takedown may have come while the image was decoded.
      return this.existing(manifest) ?? this.keep(manifest, picture);
    } finally {
      this.draft.discard();
    }
  }

  private async take(part: Uint8Array): Promise<void> {
    this.size += part.length;
    this.checkSize(this.size);
    for (let rest = part; rest.length > 0;) {
      if (this.tail.length === BLOB_CHUNK_BYTES) await this.writeTail();
      const room = BLOB_CHUNK_BYTES - this.tail.length;
      this.tail.raw(rest.subarray(0, room));
      rest = rest.subarray(room);
    }
  }

  /** Waiting for the disk paces the client, and lets others be served between chunks. */
  private async writeTail(): Promise<void> {
    this.checkRunning();
    this.options.room.admit(BLOB_CHUNK_BYTES);
    const chunk = this.tail.finish();
    this.tail.reset();
    this.chunks.push(hashOfBytes(chunk));
    this.draft.append(chunk);
    await this.options.commit.settled();
  }

  private manifest(): Manifest {
    const last = this.tail.view();
    const chunks = [...this.chunks, hashOfBytes(last)];
    return { hash: this.draft.hashWith(last), size: this.size, chunks };
  }

  private read(): Uint8Array[] {
    return [...this.chunks.map((_, index) => this.draft.chunk(index)), this.tail.view()];
  }

  private existing({ hash }: Manifest): HeldBlob | undefined {
    const { shelf, isTakenDown } = this.options;
    this.checkRunning();
    if (!isTakenDown(hash)) return shelf.get(hash);
    throw new BlobRefusal('taken-down', `the federation has taken blob ${hash} down`);
  }

  private keep(manifest: Manifest, picture: Picture | undefined): HeldBlob {
    const { shelf, wants, commit, clock, announce } = this.options;
    const made = picture?.preview;
    const preview = made !== undefined && made.length <= BLOB_CHUNK_BYTES ? made : undefined;
    const announcement: Announcement = {
      ...manifest,
      time: Math.max(0, Math.floor(clock.now())),
      // It is a repeat too if it was announced truly, and its bytes had yet to come.
      mimeType: wants.earliestOf(manifest)?.mimeType ?? this.submission.mimeType,
      image: picture?.size ?? null,
      preview: preview === undefined ? null : { hash: hashOfBytes(preview), size: preview.length },
    };
    const subject = announce(announcement, this.submission.session);
    commit.atomically(() => {
      this.draft.append(this.tail.finish());
      wants.fulfil({ ...announcement, subject }, this.draft, preview);
    });
    return present(shelf.get(manifest.hash));
  }

  private checkSize(size: number): void {
    const sizeMax = this.options.sizeMax();
    if (size <= sizeMax) return;
    throw new BlobRefusal('oversized', `a blob has at most ${sizeMax} bytes (max-blob-size)`);
  }

  private checkRunning(): void {
    if (this.options.isStopped()) throw new BlobRefusal('stopping', 'the node is stopping');
  }
}
