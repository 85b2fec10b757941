import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { StagedStore } from '../storage/staged-store.js';
import {
  type Announced,
  chunkLengthOf,
  isSameManifest,
  isSamePreview,
  precedes,
} from './announcement.js';
import { Draft } from './draft.js';
import type { Folders } from './folders.js';
import { type BlobName, hashOfBytes, shortHashOf } from './hashing.js';
import { blobKeys } from './keys.js';
import { decodeWant, encodeWant, type Want } from './records.js';
import type { Shelf } from './shelf.js';

/** `forged`: its sender lied. `refuted`: it is as announced, and shows that the announcer lied. */
export type ChunkOutcome = 'taken' | 'late' | 'forged' | 'refuted';

export interface WantsOptions {
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly shelf: Shelf;
  readonly folders: Folders;
  readonly isTakenDown: (hash: Hash) => boolean;
  readonly added: (want: Want) => void;
  readonly removed: (want: Want) => void;
}

/**
 * The announcements whose bytes this node lacks. Each is pursued by itself, so a false one is in
 * the way of no other, whatever hash it claims.
 */
export class Wants {
  private readonly bySubject = new Map<Hash, Want>();
  private readonly byShortHash = new Map<string, Set<Want>>();
  private readonly drafts = new Map<Want, Draft>();

  constructor(private readonly options: WantsOptions) {}

  async open(): Promise<void> {
    for await (const [, stored] of this.options.store.scan({ prefix: blobKeys.allWanted })) {
      this.remember(decodeWant(stored));
    }
  }

  get(subject: Hash): Want | undefined {
    return this.bySubject.get(subject);
  }

  hashes(): Hash[] {
    return Array.from(this.bySubject.values(), (want) => want.hash);
  }

  named(name: BlobName): Want[] {
    const namesakes = this.byShortHash.get(shortHashOf(name)) ?? [];
    return [...namesakes].filter((want) => want.hash.startsWith(name));
  }

  /** Takes note of an announcement that the ledger has just applied. */
  add(want: Want): void {
    const { store, commit, added } = this.options;
    if (this.settle(want)) return;
    commit.touch(0);
    store.put(blobKeys.wanted(want.subject), encodeWant(want));
    this.remember(want);
    added(want);
  }

  /** The chunk that it needs next. Its preview is the one after its last. */
  nextIndexOf(want: Want): number {
    if (this.options.shelf.get(want.hash) !== undefined) return want.chunks.length;
    return this.drafts.get(want)?.chunkCount ?? 0;
  }

  receive(want: Want, index: number, bytes: Uint8Array): ChunkOutcome {
    if (this.get(want.subject) !== want || index !== this.nextIndexOf(want)) return 'late';
    if (hashOfBytes(bytes) !== (want.chunks[index] ?? want.preview?.hash)) return 'forged';
    if (bytes.length !== chunkLengthOf(want, index)) return this.refute(want);
    if (index < want.chunks.length) return this.receiveChunk(want, index, bytes);

    const held = this.options.shelf.get(want.hash);
    if (held === undefined) {
      this.fulfil(want, this.draftOf(want), bytes);
    } else {
      if (precedes(want, held)) this.options.shelf.redescribe(held, want, bytes);
      this.remove(want);
    }
    return 'taken';
  }

  /** Shelves a whole draft, which also settles what else was announced under its hash. */
  fulfil(announced: Announced, draft: Draft, preview: Uint8Array | undefined): void {
    this.options.shelf.add(announced, draft, preview);
    this.review(announced.hash);
  }

  /** Call it once a blob has come to be held, or has been taken down. */
  review(hash: Hash): void {
    for (const want of this.named(hash)) {
      this.discardDraftOf(want);
      if (this.settle(want)) this.remove(want);
    }
  }

  private receiveChunk(want: Want, index: number, bytes: Uint8Array): ChunkOutcome {
    const draft = this.draftOf(want);
    const isLast = index === want.chunks.length - 1;
    if (isLast && draft.hashWith(bytes) !== want.hash) return this.refute(want);
    draft.append(bytes);
    if (isLast && want.preview === null) this.fulfil(want, draft, undefined);
    return 'taken';
  }

  private refute(want: Want): ChunkOutcome {
    this.remove(want);
    return 'refuted';
  }

  /** Makes what use of an announcement it can without fetching. True if none is left. */
  private settle(want: Want): boolean {
    const { shelf, isTakenDown } = this.options;
    if (isTakenDown(want.hash)) return true;
    const held = shelf.get(want.hash);
    if (held === undefined) return false;
    if (!isSameManifest(want, held) || !precedes(want, held)) return true;
    if (want.preview !== null && !isSamePreview(want, held)) return false;
    shelf.redescribe(held, want);
    return true;
  }

  private remember(want: Want): void {
    const shortHash = shortHashOf(want.hash);
    this.bySubject.set(want.subject, want);
    this.byShortHash.set(shortHash, (this.byShortHash.get(shortHash) ?? new Set<Want>()).add(want));
  }

  private remove(want: Want): void {
    const { store, commit, removed } = this.options;
    const shortHash = shortHashOf(want.hash);
    const namesakes = this.byShortHash.get(shortHash);
    namesakes?.delete(want);
    if (namesakes?.size === 0) this.byShortHash.delete(shortHash);
    this.bySubject.delete(want.subject);
    this.discardDraftOf(want);
    commit.touch(0);
    store.delete(blobKeys.wanted(want.subject));
    removed(want);
  }

  private draftOf(want: Want): Draft {
    const draft = this.drafts.get(want) ?? new Draft(this.options.folders);
    this.drafts.set(want, draft);
    return draft;
  }

  private discardDraftOf(want: Want): void {
    this.drafts.get(want)?.discard();
    this.drafts.delete(want);
  }
}
