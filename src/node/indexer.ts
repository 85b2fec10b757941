import { type Clock, Coalescer } from '../runtime/clock.js';
import { type Log, messageOf } from '../runtime/log.js';
import { Refusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Postings } from '../transclusion/postings.js';
import type { Steps } from '../transclusion/steps.js';
import type { Progress, TextIndex } from '../transclusion/text-index.js';
import type { IndexedWorks } from './texts.js';

/** A run of typing is indexed once in this long, unless a search needs it sooner. */
const DELAY_MS = 1000;
/** After a pass, indexing rests this many times as long, so that it takes little from writers. */
const REST_FACTOR = 9;
const REST_MS_MAX = 10_000;
const DEFERRED_MS_MAX = 60_000;
/** Searches this close together have each write indexed soon anyway, so that is done between them. */
const FREQUENT_GAP_MS = 200;
const PASSES_PER_GAP = 8;
/** A lookup reads every run, so each is kept this many times as large as all the smaller ones. */
const AT_REST = { ratio: 8, crowdingMax: 0 };
/** While much is being indexed, runs are left to gather, so that each posting is merged less often. */
const WHILE_BUSY = { ratio: 1 / 4, crowdingMax: 48 };

export interface IndexerOptions {
  readonly index: TextIndex;
  readonly texts: IndexedWorks;
  readonly agenda: Agenda;
  readonly commit: GroupCommit;
  readonly clock: Clock;
  readonly log: Log;
  /** Whether peers have blocks that this node is still fetching. */
  readonly isPulling: () => boolean;
  readonly indexed: (id: number, progress: Progress) => void;
}

/** Decides when the index of shared text is brought up to date: off the path of every write. */
export class Indexer {
  private readonly pass: Coalescer;
  private searchedAt = -Infinity;
  private searchGapMs = Infinity;
  private lastPassMs = 0;
  private deferredMs = 0;
  private isBusy = false;
  private isMerging = false;
  private isStopped = false;

  constructor(private readonly options: IndexerOptions) {
    this.pass = new Coalescer(options.clock, DELAY_MS, () => this.beginPass());
  }

  async start(): Promise<void> {
    await this.options.index.resume();
    if (this.options.index.pendingIds.size > 0) this.pass.request();
  }

  stop(): void {
    this.isStopped = true;
    this.pass.cancel();
  }

  noteRevised(id: number): void {
    this.options.index.noteRevised(id);
    if (!this.isStopped && !this.isBusy) this.requestPass();
  }

  /** Call it before each flush. */
  stage(): void {
    const { index, agenda } = this.options;
    index.stage();
    const { ratio, crowdingMax } = this.isBusy ? WHILE_BUSY : AT_REST;
    const isTidy = (postings: Postings): boolean => postings.crowding(ratio) <= crowdingMax;
    if (this.isMerging || index.postings.every(isTidy)) return;
    this.isMerging = true;
    this.inBackground(agenda.add('merge', this.merge(ratio)));
  }

  /** Runs a search on an index that has every write made so far, and stands still meanwhile. */
  search<Result>(steps: () => Steps<Result>): Promise<Result> {
    const now = this.options.clock.elapsed();
    this.searchGapMs = now - this.searchedAt;
    this.searchedAt = now;
    // The search takes the place of the pass that was due.
    this.pass.cancel();
    const afterCatchingUp = function* (catchUp: Steps): Steps<Result> {
      yield* catchUp;
      return yield* steps();
    };
    return this.options.agenda.add('index', afterCatchingUp(this.catchUp()));
  }

  /** Holding all of a library comes before finding what it shares, within reason. */
  private beginPass(): void {
    const { agenda, isPulling } = this.options;
    const defers = isPulling() && this.deferredMs < DEFERRED_MS_MAX;
    this.deferredMs = defers ? this.deferredMs + DELAY_MS : 0;
    if (defers) this.pass.request();
    else this.inBackground(agenda.add('index', this.catchUp()));
  }

  private *catchUp(): Steps {
    const { index, commit, clock } = this.options;
    if (index.pendingIds.size === 0) return;
    this.isBusy = true;
    const startedAt = clock.elapsed();
    // In the order of their keys, so that the store reads each of its blocks once.
    for (const id of Float64Array.from(index.pendingIds).sort()) {
      // A work that takes several steps is kept loaded. The others leave the cache as it was.
      for (let isLarge = false; this.step(id, isLarge); isLarge = true) yield;
      yield;
    }
    this.isBusy = false;
    this.lastPassMs = clock.elapsed() - startedAt;
    if (index.pendingIds.size > 0) this.requestPass();
    commit.touch(0);
  }

  private requestPass(): void {
    const { searchGapMs, lastPassMs } = this;
    const sinceSearchMs = this.options.clock.elapsed() - this.searchedAt;
    const isSearchedOften = Math.max(searchGapMs, sinceSearchMs) < FREQUENT_GAP_MS;
    this.pass.request(
      isSearchedOften
        ? Math.max(searchGapMs / PASSES_PER_GAP, lastPassMs)
        : Math.min(Math.max(DELAY_MS, REST_FACTOR * lastPassMs), REST_MS_MAX),
    );
  }

  /** Says whether there is more to do. */
  private step(id: number, isLarge: boolean): boolean {
    const { index, texts, commit, log, indexed } = this.options;
    let work;
    try {
      work = (isLarge ? texts.open(id) : texts.peek(id)).work;
      work.view();
    } catch (error) {
      // One work that cannot be read must not stop the node, or every search.
      log.error({ err: error }, `cannot index ${id}: ${messageOf(error)}`);
      index.skip(id);
      return false;
    }
    commit.atomically(() => indexed(id, index.step(id, work)));
    return index.pendingIds.has(id);
  }

  private *merge(ratio: number): Steps {
    for (const postings of this.options.index.postings) yield* postings.merge(ratio);
    this.isMerging = false;
    // The next flush looks whether more is due.
    this.options.commit.touch(0);
  }

  private inBackground(item: Promise<void>): void {
    item.catch((error: unknown) => {
      if (error instanceof Refusal) return;
      this.options.log.error({ err: error }, `cannot keep up the index: ${messageOf(error)}`);
    });
  }
}
