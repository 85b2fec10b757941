import type { Membership } from '../governance/membership.js';
import { DecodeError } from '../ledger/bytes.js';
import { CHUNK_REQUESTS_MAX, type Piece } from '../replication/blob-messages.js';
import type { Drops } from '../replication/drops.js';
import type { Peer } from '../replication/peer.js';
import { Quotas } from '../replication/quotas.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { KiB } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import { isSamePiece } from './announcement.js';
import type { Pursuit } from './pursuit.js';
import type { WantedChunk, Wants } from './wants.js';

/** How long, at least, one peer's chunk is awaited before another is asked as well. */
const PATIENCE_MS = 2000;
const PATIENCE_MS_MAX = 60_000;
/** An untried peer is asked after those that have been quick, and before those that have been slow. */
const UNTRIED_MS = PATIENCE_MS / 2;
/** Bounds the memory of a catch-up. Past it a peer is still asked for one, so none is crowded out. */
const AWAITED_MAX = 16;
/** What a quota counts for a chunk's records, so that tiny blobs are not free. */
const CHUNK_OVERHEAD_BYTES = KiB / 2;

export interface FetcherOptions {
  readonly wants: Wants;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly drops: Drops;
  readonly membership: () => Membership;
}

interface Source {
  readonly peer: Peer;
  /** What it says that it holds, and with which preview. What a client waits for is also in `urgent`. */
  readonly offered: Map<Pursuit, Piece | null>;
  readonly urgent: Set<Pursuit>;
  /** Those that it has yet to answer, in the order that it must. */
  readonly requests: Request[];
  /** How long its last chunk took. */
  chunkMs: number;
  hasLied: boolean;
}

interface Request {
  readonly source: Source;
  readonly pursuit: Pursuit;
  readonly chunk: WantedChunk;
  /** The preview that its source offered at the time. */
  readonly preview: Piece | null;
  readonly sentAt: number;
  patience: Timer | undefined;
}

/**
 * Fetches each blob a chunk at a time, from the quickest peer that offers it. A request that goes
 * unanswered keeps its place in that peer's few, so a silent peer soon holds up only itself.
 */
export class Fetcher {
  private readonly sources = new Map<Peer, Source>();
  private readonly awaited = new Map<Pursuit, Request>();
  /** Apart from those of blocks, so that a member's large blob does not hold up its text. */
  private readonly quotas: Quotas;
  /** Runs when a peer with something to offer will have its quota back, or the disk may have room. */
  private resumption: Timer | undefined;

  constructor(private readonly options: FetcherOptions) {
    this.quotas = new Quotas(options.membership, options.clock);
  }

  add(peer: Peer): void {
    const offers = { offered: new Map<Pursuit, Piece | null>(), urgent: new Set<Pursuit>() };
    this.sources.set(peer, { peer, ...offers, requests: [], chunkMs: UNTRIED_MS, hasLied: false });
  }

  remove(peer: Peer): void {
    for (const request of this.sources.get(peer)?.requests ?? []) this.stopAwaiting(request);
    this.sources.delete(peer);
    this.fetchNext();
  }

  stop(): void {
    for (const request of this.awaited.values()) this.stopAwaiting(request);
    this.sources.clear();
    this.resumption?.cancel();
  }

  membershipChanged(): void {
    this.quotas.review();
    this.fetchNext();
  }

  /** Call {@link fetchNext} after the last of these. */
  noteOffer(peer: Peer, pursuit: Pursuit, preview: Piece | null, isUrgent: boolean): void {
    const source = this.sources.get(peer);
    if (source === undefined || source.hasLied) return;
    source.offered.set(pursuit, preview);
    if (isUrgent) source.urgent.add(pursuit);
    // A slow peer that offered first must not keep a quick one waiting.
    const request = this.awaited.get(pursuit);
    if (request !== undefined) this.setPatience(request);
  }

  hurry(pursuits: readonly Pursuit[]): void {
    for (const { offered, urgent } of this.sources.values()) {
      for (const pursuit of pursuits) if (offered.has(pursuit)) urgent.add(pursuit);
    }
    this.fetchNext();
  }

  forget(pursuit: Pursuit): void {
    for (const source of this.sources.values()) withdraw(source, pursuit);
  }

  /** `bytes` is `null` if the peer no longer holds what it offered. */
  receive(peer: Peer, bytes: Uint8Array | null): void {
    const source = this.sources.get(peer);
    const request = source?.requests.shift();
    if (source === undefined || request === undefined) throw new DecodeError('a stray chunk');
    this.stopAwaiting(request);
    if (bytes === null) {
      // An offer with another preview is a newer one, and stands.
      const offered = source.offered.get(request.pursuit) ?? null;
      if (isSamePiece(offered, request.preview)) withdraw(source, request.pursuit);
      source.chunkMs = PATIENCE_MS_MAX;
    } else {
      source.chunkMs = this.options.clock.elapsed() - request.sentAt;
      this.take(request, bytes);
    }
    this.fetchNext();
  }

  fetchNext(): void {
    this.resumption?.cancel();
    const offering = [...this.sources.values()].filter((source) => source.offered.size > 0);
    const { clock, room } = this.options;
    if (offering.length > 0 && room.isFull) {
      this.resumption = clock.after(room.delayMs, () => this.fetchNext());
      return;
    }
    offering.sort((a, b) => a.chunkMs - b.chunkMs);
    for (const source of offering) this.askFor(source.urgent, source);
    for (const source of offering) this.askFor(source.offered.keys(), source);

    const delays = offering.map(({ peer }) => this.quotas.delayMs(peer.id)).filter((ms) => ms > 0);
    if (delays.length === 0) return;
    const delayMs = Math.min(...delays, PATIENCE_MS_MAX);
    this.resumption = clock.after(delayMs, () => this.fetchNext());
  }

  private take({ source, pursuit, chunk }: Request, bytes: Uint8Array): void {
    const { wants, commit, drops } = this.options;
    const outcome = commit.atomically(() => wants.receive(pursuit, chunk, bytes));
    if (outcome !== 'forged' && outcome !== 'refuted') return;
    // An honest node offers only what it has checked, so either way this one lied.
    const what = outcome === 'forged' ? 'a chunk' : 'a blob';
    drops.count(source.peer.id, 'forged', `${what} is not what its hash says`);
    source.hasLied = true;
    source.offered.clear();
    source.urgent.clear();
  }

  private askFor(pursuits: Iterable<Pursuit>, source: Source): void {
    const { peer, requests } = source;
    for (const pursuit of pursuits) {
      const requestsMax = this.awaited.size < AWAITED_MAX ? CHUNK_REQUESTS_MAX : 1;
      if (requests.length >= requestsMax || this.quotas.delayMs(peer.id) > 0) return;
      const isAsked =
        this.awaited.has(pursuit) || requests.some((request) => request.pursuit === pursuit);
      if (!isAsked) this.ask(source, pursuit);
    }
  }

  private ask(source: Source, pursuit: Pursuit): void {
    const { wants, clock } = this.options;
    const preview = source.offered.get(pursuit) ?? null;
    const chunk = wants.nextChunkOf(pursuit, preview);
    if (chunk === undefined) {
      // It is asked again at the next announcement, and tells us if its preview changes.
      withdraw(source, pursuit);
      return;
    }
    const request = {
      source,
      pursuit,
      chunk,
      preview,
      sentAt: clock.elapsed(),
      patience: undefined,
    };
    source.requests.push(request);
    this.awaited.set(pursuit, request);
    this.setPatience(request);
    const cost = CHUNK_OVERHEAD_BYTES + chunk.size;
    this.quotas.chargeBytes(source.peer.id, pursuit.signer, cost);
    const { hash } = pursuit.manifest;
    // It leaves once the last chunk is flushed, which is what paces fetching to the disk.
    source.peer.send({ type: 'chunk-request', hash, index: chunk.index, chunk: chunk.hash });
  }

  private setPatience(request: Request): void {
    const { clock } = this.options;
    const delayMs = request.sentAt + this.patienceMs(request.pursuit) - clock.elapsed();
    request.patience?.cancel();
    request.patience = clock.after(Math.max(0, delayMs), () => {
      request.source.chunkMs = PATIENCE_MS_MAX;
      this.stopAwaiting(request);
      this.fetchNext();
    });
  }

  /** On a slow line every peer is slow, and asking a second one would only fetch a chunk twice. */
  private patienceMs(pursuit: Pursuit): number {
    const offering = [...this.sources.values()].filter((source) => source.offered.has(pursuit));
    const quickestMs = Math.min(...offering.map((source) => source.chunkMs));
    return Math.min(Math.max(PATIENCE_MS, 2 * quickestMs), PATIENCE_MS_MAX);
  }

  private stopAwaiting(request: Request): void {
    request.patience?.cancel();
    if (this.awaited.get(request.pursuit) === request) this.awaited.delete(request.pursuit);
  }
}

function withdraw({ offered, urgent }: Source, pursuit: Pursuit): void {
  offered.delete(pursuit);
  urgent.delete(pursuit);
}
