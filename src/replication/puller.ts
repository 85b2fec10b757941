import type { BlockRef } from '../ledger/block.js';
import { DecodeError } from '../ledger/bytes.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { Round } from './messages.js';
import type { Peer } from './peer.js';

/** How long, at least, one peer's answer is awaited before another is asked as well. */
const PATIENCE_MS = 1000;
const PATIENCE_MS_MAX = 60_000;
/** While clients write here, the next pull waits this many times as long as a page took to apply. */
const REST_FACTOR = 5;
const REST_MS_MAX = 250;
const WRITING_MS = 1000;

/** `unvouched`: it holds blocks of a node that is out, and its server did not know that yet. */
export type PageOutcome = 'new' | 'known' | 'bad' | 'unvouched';

interface Source {
  readonly peer: Peer;
  /** Whether it may hold blocks that we lack. */
  isAhead: boolean;
  /** Whether its last page was of use, so that it needs no probing for the next. */
  isInStep: boolean;
  wasRefused: boolean;
  /** The pull that it has yet to answer. */
  asked: Pull | undefined;
  /** How long it has kept us waiting in this catch-up. */
  waitedMs: number;
  /** How long its last page of new blocks took. */
  pageMs: number;
}

interface Pull {
  readonly source: Source;
  round: number;
  sentAt: number;
  patience: Timer | undefined;
}

/**
 * Fetches what this node lacks, a page at a time and no faster than the disk takes it. It asks one
 * peer at a time, so that nothing is sent twice, and always the one that has cost it least time,
 * so that a slow or withholding peer holds up little but itself.
 */
export class Puller {
  private readonly sources = new Map<Peer, Source>();
  private awaited: Pull | undefined;
  /** Runs when a peer that is ahead may be asked again. */
  private resumption: Timer | undefined;
  private writtenAt = -Infinity;
  private restsUntil = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly commit: GroupCommit,
    private readonly clock: Clock,
    /** How long until more may be taken from a node. */
    private readonly delayMs: (node: NodeId) => number,
  ) {}

  /** Whether no peer is known to hold a block that we lack. */
  get isIdle(): boolean {
    return [...this.sources.values()].every((source) => !source.isAhead);
  }

  /** Whether a peer has said that it has more pages, which its newest blocks then follow. */
  isPagingFrom(peer: Peer): boolean {
    return this.sources.get(peer)?.isInStep === true;
  }

  add(peer: Peer): void {
    this.sources.set(peer, {
      peer,
      isAhead: false,
      isInStep: false,
      wasRefused: false,
      asked: undefined,
      waitedMs: 0,
      pageMs: 0,
    });
  }

  remove(peer: Peer): void {
    this.sources.delete(peer);
    this.stopAwaiting(peer);
    this.pullNext();
  }

  /** The peer has shown that it holds a block that we lack. */
  noteAhead(peer: Peer): void {
    const source = this.sources.get(peer);
    if (source === undefined) return;
    source.isAhead = true;
    this.pullNext();
  }

  /** This node has signed a block, so a catch-up must leave room for its clients. */
  noteWritten(): void {
    this.writtenAt = this.clock.elapsed();
  }

  answerProbe(peer: Peer, probes: readonly BlockRef[]): void {
    const asked = this.sources.get(peer)?.asked;
    if (asked === undefined || asked.round === Round.Final) throw new DecodeError('a stray probe');
    asked.round++;
    const held = probes.filter((ref) => this.ledger.find(ref) !== undefined);
    const refs = [...held, ...this.tips()];
    peer.send({ type: 'pull', round: asked.round, afresh: false, refs });
  }

  /** Ends a pull. `take` applies the page, and says what came of it. */
  receivePage(peer: Peer, more: boolean, take: () => PageOutcome): void {
    const source = this.sources.get(peer);
    if (source?.asked === undefined) throw new DecodeError('a stray page');
    const cameAt = this.clock.elapsed();
    const tookMs = Math.max(1, cameAt - source.asked.sentAt);
    source.waitedMs += tookMs;
    source.asked = undefined;
    this.stopAwaiting(peer);

    const outcome = take();
    if (outcome === 'new') source.pageMs = tookMs;
    // Whatever the peer announced before it sent this page, `more` has accounted for.
    // One whose page is refused announces its heads again when it learns why.
    source.wasRefused = outcome === 'unvouched';
    source.isAhead = more && outcome !== 'bad' && !source.wasRefused;
    source.isInStep = source.isAhead && outcome === 'new';
    if (source.isInStep) this.restAfterPage(cameAt);
    this.pullNext();
  }

  pullNext(): void {
    this.resumption?.cancel();
    if (this.awaited !== undefined) return;
    const ahead = [...this.sources.values()].filter((at) => at.isAhead && at.asked === undefined);
    const restMs = this.restsUntil - this.clock.elapsed();
    if (restMs > 0 && ahead.length > 0) {
      this.resumption = this.clock.after(restMs, () => this.pullNext());
      return;
    }
    const delayOf = ({ peer }: Source): number => this.delayMs(peer.id);
    const [cheapest] = ahead
      .filter((at) => delayOf(at) === 0)
      .sort((a, b) => a.waitedMs - b.waitedMs);
    if (cheapest !== undefined) {
      this.pull(cheapest);
      return;
    }
    for (const idle of this.sources.values()) idle.waitedMs = 0;
    if (ahead.length === 0) return;
    const delayMs = Math.min(...ahead.map(delayOf), PATIENCE_MS_MAX);
    this.resumption = this.clock.after(delayMs, () => this.pullNext());
  }

  private restAfterPage(cameAt: number): void {
    const now = this.clock.elapsed();
    if (now - this.writtenAt > WRITING_MS) return;
    this.restsUntil = now + Math.min(REST_FACTOR * (now - cameAt), REST_MS_MAX);
  }

  private pull(source: Source): void {
    const round = source.isInStep ? Round.Final : Round.First;
    const asked: Pull = { source, round, sentAt: this.clock.elapsed(), patience: undefined };
    source.asked = this.awaited = asked;
    // The pull leaves once the last page is flushed, which is what paces a catch-up to the disk.
    source.peer.send({ type: 'pull', round, afresh: source.wasRefused, refs: this.tips() });
    this.commit.afterFlush(() => {
      if (this.awaited !== asked) return;
      asked.sentAt = this.clock.elapsed();
      asked.patience = this.clock.after(this.patienceMs(), () => {
        this.awaited = undefined;
        this.pullNext();
      });
    });
  }

  /** On a slow line every peer is slow, and asking a second one would only fetch a page twice. */
  private patienceMs(): number {
    const sources = [...this.sources.values()].filter((source) => source.isAhead);
    const times = sources.map((source) => source.pageMs).filter((pageMs) => pageMs > 0);
    if (times.length === 0) return PATIENCE_MS;
    return Math.min(Math.max(PATIENCE_MS, 2 * Math.min(...times)), PATIENCE_MS_MAX);
  }

  private stopAwaiting(peer: Peer): void {
    if (this.awaited?.source.peer !== peer) return;
    this.awaited.patience?.cancel();
    this.awaited = undefined;
  }

  private tips(): BlockRef[] {
    return this.ledger.branches.map((branch) => branch.tip);
  }
}
