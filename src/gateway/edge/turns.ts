import type { Allowance } from '../../runtime/allowance.js';
import { LARGE_FRAME_BYTES } from '../../runtime/limits.js';

/** How long a turn lasts, unless one frame takes longer. */
export const TURN_MS = 4;
/** A client that takes no more time than this is quiet. */
const QUIET_RATE = { amount: TURN_MS, perMs: 1000 };
/** Once quiet clients have taken this long, they let the event loop go round. */
const ROUND_MS = 5 * TURN_MS;

/** A turn that returns a promise is not over until that settles. */
type Turn = () => Promise<unknown> | undefined;

/** Runs turns in order, and after each one lets everyone who is not in the queue be served. */
export class Queue {
  private readonly waiting: Turn[] = [];
  private isRunning = false;

  join(turn: Turn): void {
    this.waiting.push(turn);
    if (!this.isRunning) this.scheduleNext();
  }

  private scheduleNext(): void {
    this.isRunning = this.waiting.length > 0;
    if (!this.isRunning) return;
    setImmediate(() => {
      const unfinished = this.waiting.shift()?.();
      if (unfinished === undefined) this.scheduleNext();
      else void unfinished.then(() => this.scheduleNext());
    });
  }
}

/** Where busy clients wait, so that any number of them delay a quiet one by a turn or two. */
export class Turns {
  /** A decoded frame takes several times its size, so large ones are answered one at a time. */
  readonly large = new Queue();
  private readonly busy = new Queue();
  private readonly quiet = new Queue();
  private roundMs = 0;

  /** Where a client must wait, if it may not be answered at once. `time` is its own. */
  queueFor(time: Allowance): Queue | undefined {
    if (time.delayMs(QUIET_RATE) > 0) return this.busy;
    return this.roundMs > ROUND_MS ? this.quiet : undefined;
  }

  /** A client is counted as busy for two seconds at most, so one costly request is soon forgiven. */
  noteSpent(time: Allowance, spentMs: number): void {
    if (time.delayMs(QUIET_RATE) === 0) time.spend(Math.min(spentMs, 2 * TURN_MS), QUIET_RATE);
    if (this.roundMs === 0) setImmediate(() => (this.roundMs = 0));
    this.roundMs += spentMs;
  }
}

export function isLarge(frame: Uint8Array): boolean {
  return frame.length > LARGE_FRAME_BYTES;
}
