import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { BlobMessage, ChunkRequest, Holding } from '../replication/blob-messages.js';
import type { Peer } from '../replication/peer.js';
import type { BlobLinks } from '../replication/replicator.js';
import { present } from '../runtime/invariant.js';
import { BLOB_WAIT_MS } from '../runtime/limits.js';
import type { Notices } from '../runtime/notices.js';
import { DamageError } from '../storage/store.js';
import { hashOfManifest } from './announcement.js';
import { Correspondent } from './correspondent.js';
import { Fetcher, type FetcherOptions } from './fetcher.js';
import type { Folders } from './folders.js';
import { type BlobName, shortHashOf } from './hashing.js';
import type { Pursuit } from './pursuit.js';
import type { HeldBlob } from './records.js';
import type { Shelf } from './shelf.js';
import { Waits } from './waits.js';

export interface BlobSyncOptions extends FetcherOptions {
  readonly self: NodeId;
  readonly shelf: Shelf;
  readonly folders: Folders;
  readonly notices: Notices;
}

/**
 * Keeps peers' blobs level with ours. A node asks each peer once about each blob that it wants, and
 * tells every peer when it comes to hold one. So a holder is always heard of, and nobody polls.
 */
export class BlobSync implements BlobLinks {
  private readonly correspondents = new Map<Peer, Correspondent>();
  private readonly fetcher: Fetcher;
  /** By short hash. */
  private readonly reads: Waits<string>;
  /** By the blobs that no heir is yet known to hold. */
  private readonly handovers: Waits<Set<Hash>>;
  private isStopped = false;

  constructor(private readonly options: BlobSyncOptions) {
    this.fetcher = new Fetcher(options);
    this.reads = new Waits(options.clock);
    this.handovers = new Waits(options.clock);
  }

  add(peer: Peer): void {
    const { clock, wants } = this.options;
    const correspondent = new Correspondent(peer, clock, (request) => this.chunkFor(request));
    this.correspondents.set(peer, correspondent);
    this.fetcher.add(peer);
    for (const hashes of [wants.hashes(), ...this.handovers.keys()]) correspondent.ask(hashes);
  }

  remove(peer: Peer): void {
    this.correspondents.get(peer)?.close();
    this.correspondents.delete(peer);
    this.fetcher.remove(peer);
  }

  receive(peer: Peer, message: BlobMessage): void {
    if (this.isStopped) return;
    const correspondent = present(this.correspondents.get(peer));
    switch (message.type) {
      case 'blob-query':
        for (const hash of message.hashes) {
          const held = this.options.shelf.get(hash);
          if (held !== undefined) correspondent.tell(holdingOf(held));
        }
        return;
      case 'blob-holdings':
        this.receiveHoldings(peer, message.blobs);
        return;
      case 'chunk-request':
        correspondent.serve(message);
        return;
      case 'chunk':
        this.fetcher.receive(peer, message.bytes);
    }
  }

  membershipChanged(): void {
    this.fetcher.membershipChanged();
  }

  stop(): void {
    this.isStopped = true;
    this.fetcher.stop();
    this.reads.stop();
    this.handovers.stop();
  }

  noteWanted(hash: Hash): void {
    this.askAll([hash]);
  }

  noteAbandoned(pursuit: Pursuit): void {
    this.fetcher.forget(pursuit);
  }

  noteShelved(blob: HeldBlob): void {
    const holding = holdingOf(blob);
    for (const correspondent of this.correspondents.values()) correspondent.tell(holding);
    for (const unshared of this.handovers.keys()) {
      unshared.add(blob.hash);
      this.askAll([blob.hash]);
    }
    this.reads.check(shortHashOf(blob.hash));
  }

  /** Puts a blob before all others, and waits a bounded time for it. */
  async fetch(name: BlobName): Promise<void> {
    const { wants, shelf } = this.options;
    this.fetcher.hurry(wants.named(name));
    await this.reads.until(shortHashOf(name), () => shelf.find(name) !== undefined, BLOB_WAIT_MS);
  }

  /** Whether each blob that this node holds comes, in time, to be held by an heir too. */
  async areHeldElsewhere(patienceMs: number): Promise<boolean> {
    const unshared = new Set<Hash>();
    for await (const hash of this.options.shelf.hashes()) unshared.add(hash);
    this.askAll(unshared);
    return this.handovers.until(unshared, () => unshared.size === 0, patienceMs);
  }

  private askAll(hashes: Iterable<Hash>): void {
    for (const correspondent of this.correspondents.values()) correspondent.ask(hashes);
  }

  private receiveHoldings(peer: Peer, blobs: readonly Holding[]): void {
    for (const { hash, manifest, preview } of blobs) {
      const pursuit = this.options.wants.get(manifest);
      if (pursuit?.manifest.hash !== hash) continue;
      this.fetcher.noteOffer(peer, pursuit, preview, this.reads.has(shortHashOf(hash)));
    }
    this.fetcher.fetchNext();
    const { membership, self } = this.options;
    for (const unshared of this.handovers.keys()) {
      if (!membership().isHeirOf(self, peer.id)) return;
      for (const { hash } of blobs) unshared.delete(hash);
      this.handovers.check(unshared);
    }
  }

  private chunkFor({ hash, index, chunk }: ChunkRequest): Uint8Array | null {
    const { shelf, folders, notices } = this.options;
    const held = shelf.get(hash);
    if (held === undefined || (held.chunks[index] ?? held.preview?.hash) !== chunk) return null;
    try {
      if (index < held.chunks.length) return folders.chunk(held.folder, index);
      return folders.preview(held.folder);
    } catch (error) {
      // The peer can ask another, and the link has other work to do.
      if (!(error instanceof DamageError)) throw error;
      notices.warn({ blob: hash }, `a blob is damaged: ${error.message}`);
      return null;
    }
  }
}

function holdingOf(blob: HeldBlob): Holding {
  return { hash: blob.hash, manifest: hashOfManifest(blob), preview: blob.preview };
}
