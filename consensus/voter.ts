import { digestOfBatch } from './digest.js';
import type { Electorate } from './electorate.js';
import type { Evidence } from './evidence.js';
import type { Keys } from './keys.js';
import type { Batch, NewView, Prepared, SlotMessage, ViewChange, Vote } from './messages.js';
import { certificateIn } from './tally.js';
import { newViewFrom, preparedViewOf } from './view-change.js';

/** All that a voter has bound itself to in a slot. It is flushed before any of it is sent. */
export interface Promises {
  readonly slot: number;
  readonly messages: readonly SlotMessage[];
  readonly prepared: Prepared | null;
}

/**
 * Decides what one voter signs in one slot. It signs one prepare and one commit in a view at most,
 * and nothing in a view below one that it has asked for.
 */
export class Voter {
  private prepared: Prepared | null = null;

  constructor(
    private readonly keys: Keys,
    private readonly electorate: Electorate,
    private readonly evidence: Evidence,
    private readonly firstView: number,
  ) {}

  /** The highest view in which it has signed anything. */
  get view(): number {
    const { prepares, commits, changes } = this.evidence;
    const views = [prepares, commits, changes].map((tally) => tally.viewOf(this.keys.id));
    return Math.max(this.firstView, ...views);
  }

  /** Whether enough voters have reached this view for its primary to be blamed for a delay. */
  get isViewEstablished(): boolean {
    const { view, evidence } = this;
    if (view === this.firstView || evidence.proposal?.view === view) return true;
    const willing = evidence.changes.all().filter((change) => change.view >= view);
    return willing.length >= this.electorate.quorum;
  }

  promises(): Promises {
    const { prepares, commits, changes, proposal } = this.evidence;
    const own = [prepares, commits, changes].map((tally) => tally.of(this.keys.id));
    const messages = [...own, proposal].filter((message) => message !== undefined);
    return { slot: this.electorate.slot, messages, prepared: this.prepared };
  }

  recall({ messages, prepared }: Promises): void {
    for (const message of messages) this.evidence.add(message);
    this.prepared = prepared;
  }

  /** The next message that the evidence calls for. The caller adds it to the evidence. */
  next(draft: (view: number) => Batch | undefined): SlotMessage | undefined {
    return this.follow() ?? this.prepare() ?? this.commit() ?? this.propose(draft);
  }

  changeView(view: number): ViewChange {
    const { prepared } = this;
    const statement = this.electorate.changeTo(view, preparedViewOf(prepared));
    return { type: 'view-change', ...this.cast(view, statement), prepared };
  }

  /** Joins a view that is proved to have begun, or that an honest voter must have asked for. */
  private follow(): ViewChange | undefined {
    const { changes, proposal } = this.evidence;
    const asked = changes.all().map((change) => change.view);
    const backed = asked.sort((a, b) => b - a)[this.electorate.faults] ?? -1;
    const view = Math.max(backed, proposal?.view ?? -1);
    return view > this.view ? this.changeView(view) : undefined;
  }

  private prepare(): Vote | undefined {
    const { proposal, proposedDigest, prepares } = this.evidence;
    if (proposal?.view !== this.view || proposedDigest === undefined) return undefined;
    if (prepares.viewOf(this.keys.id) === this.view) return undefined;
    return this.vote('prepare', proposedDigest);
  }

  private commit(): Vote | undefined {
    const { proposal, proposedDigest, prepares, commits } = this.evidence;
    const own = prepares.of(this.keys.id);
    if (own?.view !== this.view || commits.viewOf(this.keys.id) === this.view) return undefined;
    if (proposal === undefined || own.digest !== proposedDigest) return undefined;
    const certificate = certificateIn(prepares, this.electorate.quorum, own);
    if (certificate === undefined) return undefined;
    this.prepared = { batch: proposal.batch, certificate };
    return this.vote('commit', own.digest);
  }

  private propose(draft: (view: number) => Batch | undefined): SlotMessage | undefined {
    const { view, electorate, evidence, keys } = this;
    if (electorate.primaryOf(view) !== keys.id) return undefined;
    if (evidence.prepares.viewOf(keys.id) === view) return undefined;
    if (view === this.firstView) return this.prePrepare(draft(view), null);

    const changes = evidence.changes.all().filter((change) => change.view === view);
    if (changes.length < electorate.quorum) return undefined;
    const { newView, carried } = newViewFrom(changes);
    return this.prePrepare(carried ?? draft(view), newView);
  }

  private prePrepare(batch: Batch | undefined, newView: NewView | null): SlotMessage | undefined {
    if (batch === undefined) return undefined;
    const statement = this.electorate.voteFor('prepare', this.view, digestOfBatch(batch));
    return { type: 'pre-prepare', ...this.cast(this.view, statement), batch, newView };
  }

  private vote(type: Vote['type'], digest: string): Vote {
    const statement = this.electorate.voteFor(type, this.view, digest);
    return { type, ...this.cast(this.view, statement), digest };
  }

  private cast(view: number, statement: string): Omit<Vote, 'type' | 'digest'> {
    const { keys, electorate } = this;
    return { slot: electorate.slot, view, voter: keys.id, signature: keys.sign(statement) };
  }
}
