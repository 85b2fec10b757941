import { quorumOf } from '../../consensus/index.js';
import { Coalescer } from '../runtime/clock.js';
import type { Context } from './context.js';
import type { Council } from './council.js';

/** Longer than a redial, so that whoever knows of later decisions or votes has shown them. */
const GRACE_MS = 7000;
/** How long an only voter waits for members that are away, or that say they are ahead. */
const ABSENCE_MS = 60_000;

/**
 * When a restored voter may vote again although no decision was made without it. That is only where
 * none can be, among one or two voters. Those tolerate no liar, so a voter's word can be taken.
 */
export class Probation {
  private readonly grace: Coalescer;
  private readonly absence: Coalescer;
  private slot: number | undefined;
  private hasHadGrace = false;
  private hasWaitedOut = false;

  constructor(
    private readonly context: Context,
    private readonly council: Council,
  ) {
    this.grace = new Coalescer(context.clock, GRACE_MS, () => {
      this.hasHadGrace = true;
      context.attend();
    });
    this.absence = new Coalescer(context.clock, ABSENCE_MS, () => {
      this.hasWaitedOut = true;
      context.attend();
    });
  }

  /** Call it after every step, since its waits start over whenever something new is learnt. */
  isOver(): boolean {
    const { slot, voters } = this.council.status();
    if (slot !== this.slot) this.stop();
    this.slot = slot;
    const isNeeded =
      voters.includes(this.context.identity.id) && quorumOf(voters.length) === voters.length;
    if (!isNeeded) return false;

    if (voters.length === 1) {
      if (this.hasWaitedOut) return true;
      this.absence.request();
    }
    if (voters.length === 1 ? this.isNobodyAhead() : this.hasHeardTheOther()) {
      if (!this.hasHadGrace) this.grace.request();
    } else {
      this.grace.cancel();
      this.hasHadGrace = false;
    }
    return this.hasHadGrace;
  }

  stop(): void {
    this.grace.cancel();
    this.absence.cancel();
    this.hasHadGrace = this.hasWaitedOut = false;
  }

  private isNobodyAhead(): boolean {
    const { slot, peers } = this.council.status();
    const self = this.context.identity.id;
    const haveAllSaid = this.council.charter.members.every(
      ({ node }) => node === self || peers.get(node) !== undefined,
    );
    return haveAllSaid && [...peers.values()].every((at = 0) => at <= slot);
  }

  /** With a vote of its own in the open slot, the other voter sends those of ours that it holds. */
  private hasHeardTheOther(): boolean {
    const { slot, voters, peers, heardFrom } = this.council.status();
    const others = voters.filter((voter) => voter !== this.context.identity.id);
    return others.every((voter) => peers.get(voter) === slot && heardFrom.includes(voter));
  }
}
