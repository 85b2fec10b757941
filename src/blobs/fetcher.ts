import type { Membership } from '../governance/membership.js';
import { DecodeError } from '../ledger/bytes.js';
import { CHUNK_REQUESTS_MAX } from '../replication/blob-messages.js';
import type { Drops } from '../replication/drops.js';
import type { Peer } from '../replication/peer.js';
import { Quotas } from '../replication/quotas.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { KiB } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { chunkLengthOf } from './announcement.js';
import type { Want } from './records.js';
import type { Wants } from './wants.js';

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
  readonly clock: Clock;
  readonly drops: Drops;
  readonly membership: () => Membership;
}

interface Source {
  readonly peer: Peer;
  /** What it says that it holds. What a client waits for is also in `urgent`. */
  readonly offered: Set<Want>;
  readonly urgent: Set<Want>;
  /** Those that it has yet to answer, in the order that it must. */
  readonly requests: Request[];
  /** How long its last chunk took. */
  chunkMs: number;
  hasLied: boolean;
}

interface Request {
  readonly source: Source;
  readonly want: Want;
  readonly index: number;
  readonly sentAt: number;
  patience: Timer | undefined;
}

/**
 * Fetches each blob a chunk at a time, from the quickest peer that offers it. A request that goes
 * unanswered keeps its place in that peer's few, so a silent peer soon holds up only itself.
 */
export class Fetcher {
  private readonly sources = new Map<Peer, Source>();
  private readonly awaited = new Map<Want, Request>();
  /** Apart from those of blocks, so that a member's large blob does not hold up its text. */
  private readonly quotas: Quotas;
  /** Runs when a peer with something to offer will have its quota back. */
  private resumption: Timer | undefined;

  constructor(private readonly options: FetcherOptions) {
    this.quotas = new Quotas(options.membership, options.clock);
  }

  add(peer: Peer): void {
    const offers = { offered: new Set<Want>(), urgent: new Set<Want>() };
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
  noteOffer(peer: Peer, want: Want, isUrgent: boolean): void {
    const source = this.sources.get(peer);
    if (source === undefined || source.hasLied) return;
    source.offered.add(want);
    if (isUrgent) source.urgent.add(want);
    // A slow peer that offered first must not keep a quick one waiting.
    const request = this.awaited.get(want);
    if (request !== undefined) this.setPatience(request);
  }

  hurry(wants: readonly Want[]): void {
    for (const { offered, urgent } of this.sources.values()) {
      for (const want of wants) if (offered.has(want)) urgent.add(want);
    }
    this.fetchNext();
  }

  forget(want: Want): void {
    for (const source of this.sources.values()) withdraw(source, want);
  }

  /** `bytes` is `null` if the peer no longer holds what it offered. */
  receive(peer: Peer, bytes: Uint8Array | null): void {
    const source = this.sources.get(peer);
    const request = source?.requests.shift();
    if (source === undefined || request === undefined) throw new DecodeError('a stray chunk');
    this.stopAwaiting(request);
    if (bytes === null) {
      withdraw(source, request.want);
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
    offering.sort((a, b) => a.chunkMs - b.chunkMs);
    for (const source of offering) this.askFor(source.urgent, source);
    for (const source of offering) this.askFor(source.offered, source);

    const delays = offering.map(({ peer }) => this.quotas.delayMs(peer.id)).filter((ms) => ms > 0);
    if (delays.length === 0) return;
    const delayMs = Math.min(...delays, PATIENCE_MS_MAX);
    this.resumption = this.options.clock.after(delayMs, () => this.fetchNext());
  }

  private take({ source, want, index }: Request, bytes: Uint8Array): void {
    const { wants, commit, drops } = this.options;
    const outcome = commit.atomically(() => wants.receive(want, index, bytes));
    if (outcome !== 'forged' && outcome !== 'refuted') return;
    // An honest node offers only what it has checked, so either way this one lied.
    const what = outcome === 'forged' ? 'a chunk' : 'a blob';
    drops.count(source.peer.id, 'forged', `${what} is not what its hash says`);
    source.hasLied = true;
    source.offered.clear();
    source.urgent.clear();
  }

  private askFor(wants: ReadonlySet<Want>, source: Source): void {
    const { peer, requests } = source;
    for (const want of wants) {
      const requestsMax = this.awaited.size < AWAITED_MAX ? CHUNK_REQUESTS_MAX : 1;
      if (requests.length >= requestsMax || this.quotas.delayMs(peer.id) > 0) return;
      const isAsked = this.awaited.has(want) || requests.some((request) => request.want === want);
      if (!isAsked) this.ask(source, want);
    }
  }

  private ask(source: Source, want: Want): void {
    const { wants, clock } = this.options;
    const index = wants.nextIndexOf(want);
    const request = { source, want, index, sentAt: clock.elapsed(), patience: undefined };
    source.requests.push(request);
    this.awaited.set(want, request);
    this.setPatience(request);
    const cost = CHUNK_OVERHEAD_BYTES + chunkLengthOf(want, index);
    this.quotas.chargeBytes(source.peer.id, want.signer, cost);
    // It leaves once the last chunk is flushed, which is what paces fetching to the disk.
    source.peer.send({ type: 'chunk-request', hash: want.hash, announcement: want.subject, index });
  }

  private setPatience(request: Request): void {
    const { clock } = this.options;
    const delayMs = request.sentAt + this.patienceMs(request.want) - clock.elapsed();
    request.patience?.cancel();
    request.patience = clock.after(Math.max(0, delayMs), () => {
      request.source.chunkMs = PATIENCE_MS_MAX;
      this.stopAwaiting(request);
      this.fetchNext();
    });
  }

  /** On a slow line every peer is slow, and asking a second one would only fetch a chunk twice. */
  private patienceMs(want: Want): number {
    const offering = [...this.sources.values()].filter((source) => source.offered.has(want));
    const quickestMs = Math.min(...offering.map((source) => source.chunkMs));
    return Math.min(Math.max(PATIENCE_MS, 2 * quickestMs), PATIENCE_MS_MAX);
  }

  private stopAwaiting(request: Request): void {
    request.patience?.cancel();
    if (this.awaited.get(request.want) === request) this.awaited.delete(request.want);
  }
}

function withdraw({ offered, urgent }: Source, want: Want): void {
  offered.delete(want);
  urgent.delete(want);
}
