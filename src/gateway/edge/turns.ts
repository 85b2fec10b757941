import { LARGE_FRAME_BYTES } from '../../runtime/limits.js';

/** How long a turn lasts, unless one frame takes longer. */
export const TURN_MS = 4;
/** The time that a client may take without waiting for a turn. */
export const UNQUEUED_RATE = { amount: TURN_MS, perMs: 1000 };

/** A turn that returns a promise is not over until that settles. */
type Turn = () => Promise<unknown> | undefined;

/** Runs turns in order, and after each one lets everyone who is not in the queue be served. */
class Queue {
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
  readonly busy = new Queue();
  /** A decoded frame takes several times its size, so large ones are answered one at a time. */
  readonly large = new Queue();
}

export function isLarge(frame: Uint8Array): boolean {
  return frame.length > LARGE_FRAME_BYTES;
}
