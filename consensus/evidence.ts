import { digestOfBatch } from './digest.js';
import { FaultError } from './effects.js';
import type { Electorate } from './electorate.js';
import type { Batch, Decision, PrePrepare, SlotMessage, ViewChange, Vote } from './messages.js';
import { certificateIn, Tally } from './tally.js';
import { checkJustified, checkViewChange } from './view-change.js';

/** The checked messages of one slot: one proposal, and at most three messages for each voter. */
export class Evidence {
  readonly prepares = new Tally<Vote>();
  readonly commits = new Tally<Vote>();
  readonly changes = new Tally<ViewChange>();
  private latest: { readonly message: PrePrepare; readonly digest: string } | undefined;

  constructor(
    private readonly electorate: Electorate,
    private readonly firstView: number,
    /** Throws a fault unless the batch is one that this slot may decide. */
    private readonly checkBatch: (batch: Batch) => void,
  ) {}

  /** The first valid proposal of the highest view. */
  get proposal(): PrePrepare | undefined {
    return this.latest?.message;
  }

  get proposedDigest(): string | undefined {
    return this.latest?.digest;
  }

  /** Whether a message is worth checking. It costs no signature. */
  isNews(message: SlotMessage): boolean {
    const { slot, view, voter } = message;
    if (slot !== this.electorate.slot || view < this.firstView) return false;
    switch (message.type) {
      case 'pre-prepare':
        return view > (this.proposal?.view ?? -1);
      case 'prepare':
        return !this.isImplied(message) && view > this.prepares.viewOf(voter);
      case 'commit':
        return view > this.commits.viewOf(voter);
      case 'view-change':
        return view > Math.max(this.firstView, this.changes.viewOf(voter));
    }
  }

  check(message: SlotMessage): void {
    const { electorate } = this;
    if (message.type === 'view-change') {
      checkViewChange(electorate, message);
    } else if (message.type === 'pre-prepare') {
      const { view, voter, batch } = message;
      if (voter !== electorate.primaryOf(view)) {
        throw new FaultError('forged', "a proposal is not its view's primary's");
      }
      electorate.checkSigned(message, electorate.voteFor('prepare', view, digestOfBatch(batch)));
      checkJustified(electorate, this.firstView, message);
      this.checkBatch(batch);
    } else {
      const { type, view, digest } = message;
      electorate.checkSigned(message, electorate.voteFor(type, view, digest));
    }
  }

  add(message: SlotMessage): void {
    if (message.type === 'view-change') {
      this.changes.add(message);
    } else if (message.type === 'pre-prepare') {
      const { slot, view, voter, signature, batch } = message;
      const digest = digestOfBatch(batch);
      this.latest = { message, digest };
      this.prepares.add({ type: 'prepare', slot, view, voter, signature, digest });
    } else {
      (message.type === 'prepare' ? this.prepares : this.commits).add(message);
    }
  }

  /** All that is worth sending. */
  messages(): SlotMessage[] {
    const prepares = this.prepares.all().filter((vote) => !this.isImplied(vote));
    const proposals = this.proposal === undefined ? [] : [this.proposal];
    return [...this.changes.all(), ...proposals, ...prepares, ...this.commits.all()];
  }

  /** A quorum's commits decide, in whatever view they were cast. */
  decision(): Decision | undefined {
    if (this.latest === undefined) return undefined;
    const { slot, quorum } = this.electorate;
    const { message, digest } = this.latest;
    for (const { view } of this.commits.all()) {
      const certificate = certificateIn(this.commits, quorum, { view, digest });
      if (certificate !== undefined) return { slot, batch: message.batch, certificate };
    }
    return undefined;
  }

  /** A primary's prepare travels only as its proposal. */
  private isImplied({ voter, view }: Vote): boolean {
    return voter === this.electorate.primaryOf(view);
  }
}
