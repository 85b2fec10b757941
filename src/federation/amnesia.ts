import { quorumOf } from '../../consensus/index.js';
import type { Outcome } from '../governance/events.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { Coalescer } from '../runtime/clock.js';
import { type Context, isReachable } from './context.js';
import type { Council } from './council.js';
import type { Outbox } from './outbox.js';
import { Probation } from './probation.js';
import { Affiliation, CUT_PROMOTION } from './records.js';

const PATIENCE_MS = 60_000;

/**
 * A node whose disk was wiped or restored has forgotten its votes, and could contradict them. Once
 * the log or a peer shows that, it sits out until a request that it made since is decided, for it
 * cannot have voted in any slot after that one. One that `restore` or a repair has marked sits out
 * from its first step, and neither a peer's word nor a long wait cuts that short.
 */
export class Amnesia {
  /** As of the last look. */
  isSittingOut = false;
  private isSuspected: boolean;
  private isMarked: boolean;
  private readonly affiliation: Affiliation;
  private readonly probation: Probation;
  /** The ids of the requests that the disk held, which may have been decided long ago. */
  private readonly inherited: readonly string[];

  private nudge: string | undefined;
  private isNudged = false;
  private isImpatient = false;
  private readonly patience: Coalescer;

  constructor(
    private readonly context: Context,
    private readonly federation: Hash,
    private readonly council: Council,
    private readonly outbox: Outbox,
  ) {
    this.affiliation = new Affiliation(context.store, context.commit);
    this.isSuspected = this.isMarked = this.affiliation.hasLostVotesIn(federation);
    this.inherited = outbox.entries.map(({ id }) => id);
    this.probation = new Probation(context, council);
    this.patience = new Coalescer(context.clock, PATIENCE_MS, () => {
      this.isImpatient = true;
      context.attend();
    });
  }

  /** Call it before the outbox is told of the outcome. */
  observe({ by, id, events }: Outcome): void {
    const self = this.context.identity.id;
    if (by === self && id === this.nudge) this.isNudged = true;
    // A replica cannot nudge, but its acceptance of a promotion proves as much.
    const isFresh = by === self && this.outbox.has(id) && !this.inherited.includes(id);
    if (this.isMarked && isFresh) this.isNudged = true;
    // Two processes under one key would otherwise answer each other's nudges for ever.
    const isNudge = events.some(({ type }) => type === 'nudged');
    const isForgotten = by === self && !isNudge && !this.outbox.has(id);
    const isInherited = events.some((event) => event.type === 'rotated' && event.key === self);
    if (isForgotten || isInherited) this.isSuspected = true;
  }

  /** Call it after each step of the council, before the next can make it vote. */
  enforce(): void {
    if (!this.isSuspected) return;
    this.isSuspected = false;
    this.council.sitOut(true);
  }

  attend(): void {
    const { sitsOut, slot, voters, peers } = this.council.status();
    this.isSittingOut = sitsOut;
    if (!sitsOut) return;
    if (this.isMarked) {
      this.attendAsMarked();
      return;
    }
    const { context } = this;
    const slots = [...peers].flatMap(([peer, at]) => (this.council.membership.has(peer) ? at : []));
    const hasCaughtUp = slots.includes(slot) && !slots.some((at = 0) => at > slot);
    // Where every quorum holds every voter, the others' memories are enough to keep agreement.
    const isSpared =
      !voters.includes(context.identity.id) || quorumOf(voters.length) === voters.length;
    const isStuck =
      this.isImpatient &&
      slots.includes(slot) &&
      voters.every((voter) => isReachable(context, voter));

    if (this.isNudged || (hasCaughtUp && isSpared)) {
      this.resume();
    } else if (isStuck) {
      context.log.warn(
        {},
        'this node lost its votes, but nothing is decided without it; it votes again',
      );
      this.resume();
    } else {
      this.isImpatient = false;
      this.patience.request();
      if (!isSpared) this.ask('this node has lost votes that it cast; it sits out one decision');
    }
  }

  /** Whether a node may have decisions that this one made alone and has forgotten, such as its promotion. */
  mayBeAhead(node: NodeId): boolean {
    const { slot, voters, peers } = this.council.status();
    if (voters.length > 1 || !this.council.membership.has(node)) return false;
    return (peers.get(node) ?? Infinity) > slot && this.affiliation.hasEverLostVotes;
  }

  stop(): void {
    this.patience.cancel();
    this.probation.stop();
  }

  private attendAsMarked(): void {
    const cut = (this.affiliation.recordsOf(this.federation).get(CUT_PROMOTION) ?? 0) as number;
    if (this.council.status().slot < cut) {
      const advice = 'if no member has them, run xudanu federation recover';
      this.context.notices.warn({}, `this node waits for decisions that a repair cut; ${advice}`);
      return;
    }
    if (this.isNudged || this.probation.isOver()) {
      this.resume();
      return;
    }
    const { voters } = this.council.status();
    // An only voter would decide its own nudge, and so split the log if a replica is ahead after all.
    if (voters.length === 1 || !voters.includes(this.context.identity.id)) return;
    if (this.isImpatient) {
      const advice = 'if too many voters were restored, run xudanu federation recover';
      this.context.notices.warn({}, `nothing has been decided without this node yet; ${advice}`);
    } else {
      this.patience.request();
    }
    this.ask('this node was restored or repaired; it casts no vote until one decision is made');
  }

  private ask(notice: string): void {
    const { context, outbox } = this;
    const isAsking = this.nudge !== undefined && outbox.has(this.nudge);
    if (isAsking || outbox.refusalOf([{ type: 'nudge' }]) !== null) return;
    context.notices.warn({}, notice);
    this.nudge = outbox.add([{ type: 'nudge' }]).id;
  }

  private resume(): void {
    this.stop();
    this.affiliation.noteSafeIn(this.federation);
    this.isMarked = false;
    this.nudge = undefined;
    this.isNudged = false;
    this.isImpatient = false;
    this.council.sitOut(false);
  }
}
