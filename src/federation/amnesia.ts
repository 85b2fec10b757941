import { quorumOf } from '../../consensus/index.js';
import type { Outcome } from '../governance/events.js';
import { Coalescer } from '../runtime/clock.js';
import { type Context, isReachable } from './context.js';
import type { Council } from './council.js';
import type { Outbox } from './outbox.js';

const PATIENCE_MS = 60_000;

/**
 * A node whose disk was wiped or restored has forgotten its votes, and could contradict them. Once
 * the log or a peer shows that, it sits out until a request that it made since is decided, for it
 * cannot have voted in any slot after that one.
 */
export class Amnesia {
  /** As of the last look. */
  isSittingOut = false;
  private isSuspected = false;
  private nudge: string | undefined;
  private isNudged = false;
  private isImpatient = false;
  private readonly patience: Coalescer;

  constructor(
    private readonly context: Context,
    private readonly council: Council,
    private readonly outbox: Outbox,
  ) {
    this.patience = new Coalescer(context.clock, PATIENCE_MS, () => {
      this.isImpatient = true;
      context.attend();
    });
  }

  /** Call it before the outbox is told of the outcome. */
  observe({ by, id, events }: Outcome): void {
    const self = this.context.identity.id;
    if (by === self && id === this.nudge) this.isNudged = true;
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
    const { context, outbox } = this;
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
      const isAsking = this.nudge !== undefined && outbox.has(this.nudge);
      if (isSpared || isAsking || outbox.refusalOf([{ type: 'nudge' }]) !== null) return;
      context.notices.warn({}, 'this node has lost votes that it cast; it sits out one decision');
      this.nudge = outbox.add([{ type: 'nudge' }]).id;
    }
  }

  stop(): void {
    this.patience.cancel();
  }

  private resume(): void {
    this.patience.cancel();
    this.nudge = undefined;
    this.isNudged = false;
    this.isImpatient = false;
    this.council.sitOut(false);
  }
}
