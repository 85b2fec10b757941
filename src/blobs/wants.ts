import type { Hash } from '../ledger/hash.js';
import type { Piece } from '../replication/blob-messages.js';
import { present } from '../runtime/invariant.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { StagedStore } from '../storage/staged-store.js';
import {
  type Announced,
  chunkAt,
  hashOfManifest,
  isSameManifest,
  isSamePiece,
  type Manifest,
  precedes,
} from './announcement.js';
import { Draft } from './draft.js';
import type { Folders } from './folders.js';
import { type BlobName, hashOfBytes, shortHashOf } from './hashing.js';
import { blobKeys } from './keys.js';
import { Pursuit } from './pursuit.js';
import { decodeWant, encodeWant, type HeldBlob, type Want } from './records.js';
import type { Shelf } from './shelf.js';

/** `forged`: its sender lied. `refuted`: it is as announced, and shows that the announcer lied. */
export type ChunkOutcome = 'taken' | 'late' | 'forged' | 'refuted';

/** A blob's preview is the chunk after its last. */
export interface WantedChunk extends Piece {
  readonly index: number;
}

export interface WantsOptions {
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly shelf: Shelf;
  readonly folders: Folders;
  readonly isTakenDown: (hash: Hash) => boolean;
  /** Told when peers may hold something of this blob that was not wanted before. */
  readonly wanted: (hash: Hash) => void;
  readonly abandoned: (pursuit: Pursuit) => void;
}

/**
 * The announcements whose bytes this node lacks. Each manifest is pursued by itself, so a false one
 * is in the way of no other, whatever hash it claims. Those of a blob that is taken down are kept
 * and not pursued, since the node may come to be in a federation that allows it.
 */
export class Wants {
  private readonly byId = new Map<Hash, Pursuit>();
  private readonly byShortHash = new Map<string, Set<Pursuit>>();

  constructor(private readonly options: WantsOptions) {}

  async open(): Promise<void> {
    for await (const [, stored] of this.options.store.scan({ prefix: blobKeys.allWanted })) {
      this.remember(decodeWant(stored));
    }
  }

  /** By the hash of a manifest. */
  get(id: Hash): Pursuit | undefined {
    const pursuit = this.byId.get(id);
    return pursuit !== undefined && this.isAllowed(pursuit) ? pursuit : undefined;
  }

  hashes(): Hash[] {
    const allowed = [...this.byId.values()].filter((pursuit) => this.isAllowed(pursuit));
    return allowed.map(({ manifest }) => manifest.hash);
  }

  named(name: BlobName): Pursuit[] {
    return this.allNamed(name).filter((pursuit) => this.isAllowed(pursuit));
  }

  earliestOf(manifest: Manifest): Want | undefined {
    return this.get(hashOfManifest(manifest))?.earliest();
  }

  /** Takes note of an announcement that the ledger has applied. */
  add(want: Want): void {
    const { store, commit, shelf, wanted } = this.options;
    const held = shelf.get(want.hash);
    if (held !== undefined && !outranks(want, held)) return;
    commit.touch(0);
    store.put(blobKeys.wanted(want.subject), encodeWant(want));
    const pursuit = this.remember(want);
    if (!this.isAllowed(pursuit)) return;
    if (!lacksPreview(want, held) && this.isWhole(pursuit)) this.settle(pursuit);
    else wanted(want.hash);
  }

  /** What to ask next of a peer that holds the blob with this preview, if it has anything of use. */
  nextChunkOf(pursuit: Pursuit, preview: Piece | null): WantedChunk | undefined {
    const index = this.nextIndexOf(pursuit);
    if (index < pursuit.manifest.chunks.length)
      return { index, ...chunkAt(pursuit.manifest, index) };
    const isWanted = pursuit.earliest((want) => isSamePiece(want.preview, preview)) !== undefined;
    return preview !== null && isWanted ? { index, ...preview } : undefined;
  }

  receive(pursuit: Pursuit, chunk: WantedChunk, bytes: Uint8Array): ChunkOutcome {
    const { id, manifest } = pursuit;
    if (this.get(id) !== pursuit || chunk.index !== this.nextIndexOf(pursuit)) return 'late';
    if (hashOfBytes(bytes) !== chunk.hash) return 'forged';
    if (chunk.index === manifest.chunks.length) {
      if (bytes.length !== chunk.size) return 'forged';
      this.settle(pursuit, { ...chunk, bytes });
      return 'taken';
    }

    const draft = (pursuit.draft ??= new Draft(this.options.folders));
    const isLast = chunk.index === manifest.chunks.length - 1;
    if (bytes.length !== chunk.size || (isLast && draft.hashWith(bytes) !== manifest.hash)) {
      for (const want of pursuit.wants) this.remove(pursuit, want);
      return 'refuted';
    }
    draft.append(bytes);
    if (isLast) this.settle(pursuit);
    return 'taken';
  }

  /** Shelves the whole draft of an upload, and settles what else was announced under its hash. */
  fulfil(announced: Announced, draft: Draft, preview: Uint8Array | undefined): void {
    const { shelf } = this.options;
    // Its announcement may have been all that a fetched draft was waiting for.
    if (shelf.get(announced.hash) !== undefined) return;
    shelf.add(announced, draft, preview);
    this.dropOutranked(announced.hash);
    for (const pursuit of this.named(announced.hash)) this.settle(pursuit);
  }

  /** Call it once a blob has been taken down. */
  suspend(hash: Hash): void {
    for (const pursuit of this.allNamed(hash)) {
      pursuit.discardDraft();
      this.options.abandoned(pursuit);
    }
  }

  /** Call it once a blob is no longer taken down. */
  resume(hash: Hash): void {
    if (this.named(hash).length > 0) this.options.wanted(hash);
  }

  /** Puts a blob whose bytes are all here under its earliest announcement whose preview is too. */
  private settle(pursuit: Pursuit, fetched?: Piece & { readonly bytes: Uint8Array }): void {
    const { shelf } = this.options;
    const { hash } = pursuit.manifest;
    const held = shelf.get(hash);
    const isFetched = (want: Want): boolean => isSamePiece(want.preview, fetched ?? null);
    const first = pursuit.earliest((want) => isFetched(want) || !lacksPreview(want, held));
    if (first === undefined) return;
    const preview = isFetched(first) ? fetched?.bytes : undefined;
    if (held === undefined) shelf.add(first, present(pursuit.draft), preview);
    else shelf.redescribe(held, first, preview);
    this.dropOutranked(hash);
  }

  /** Keeps it true that each want of a held blob outranks it, and has no draft. */
  private dropOutranked(hash: Hash): void {
    const held = present(this.options.shelf.get(hash));
    for (const pursuit of this.allNamed(hash)) {
      pursuit.discardDraft();
      for (const want of pursuit.wants) if (!outranks(want, held)) this.remove(pursuit, want);
    }
  }

  private nextIndexOf({ manifest, draft }: Pursuit): number {
    const isHeld = this.options.shelf.get(manifest.hash) !== undefined;
    return isHeld ? manifest.chunks.length : (draft?.chunkCount ?? 0);
  }

  private isWhole(pursuit: Pursuit): boolean {
    return this.nextIndexOf(pursuit) === pursuit.manifest.chunks.length;
  }

  private isAllowed({ manifest }: Pursuit): boolean {
    return !this.options.isTakenDown(manifest.hash);
  }

  private allNamed(name: BlobName): Pursuit[] {
    const namesakes = this.byShortHash.get(shortHashOf(name)) ?? [];
    return [...namesakes].filter(({ manifest }) => manifest.hash.startsWith(name));
  }

  private remember(want: Want): Pursuit {
    const [id, shortHash] = [hashOfManifest(want), shortHashOf(want.hash)];
    const pursuit = this.byId.get(id) ?? new Pursuit(id, want, want.signer);
    const namesakes = this.byShortHash.get(shortHash) ?? new Set<Pursuit>();
    pursuit.wants.add(want);
    this.byId.set(id, pursuit);
    this.byShortHash.set(shortHash, namesakes.add(pursuit));
    return pursuit;
  }

  private remove(pursuit: Pursuit, want: Want): void {
    const { store, commit, abandoned } = this.options;
    commit.touch(0);
    store.delete(blobKeys.wanted(want.subject));
    pursuit.wants.delete(want);
    if (pursuit.wants.size > 0) return;
    const shortHash = shortHashOf(want.hash);
    const namesakes = this.byShortHash.get(shortHash);
    namesakes?.delete(pursuit);
    if (namesakes?.size === 0) this.byShortHash.delete(shortHash);
    this.byId.delete(pursuit.id);
    pursuit.discardDraft();
    abandoned(pursuit);
  }
}

/** Whether a held blob would be better described by this announcement. */
export function outranks(want: Want, held: HeldBlob): boolean {
  // A repair keeps a blob whose preview is damaged, which is then all that it lacks.
  if (want.subject === held.subject) return lacksPreview(want, held);
  return precedes(want, held) && isSameManifest(want, held);
}

function lacksPreview({ preview }: Want, held: HeldBlob | undefined): boolean {
  return preview !== null && !isSamePiece(preview, held?.preview ?? null);
}
