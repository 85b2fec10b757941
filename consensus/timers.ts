import { DOUBLINGS_MAX, TIMEOUT_MS_MAX } from './limits.js';

const FIRST_RESEND_SHARE = 1 / 4;
const LAST_RESEND_SHARE = 2;

/**
 * When to give up on a view. Nothing is scheduled: the deadline is worked out from the present view
 * each time, so there is no stale timer that could fire in a later one.
 */
export class ViewTimer {
  /** The view in which the present slot started, and since when slots have started in it. */
  private first = { view: -1, since: 0 };
  private later: { readonly view: number; readonly since: number } | undefined;

  constructor(private readonly timeoutMs: number) {
    if (timeoutMs > 0 && timeoutMs <= TIMEOUT_MS_MAX) return;
    throw new RangeError(`timeoutMs must be above 0 and at most ${TIMEOUT_MS_MAX}`);
  }

  /**
   * A primary's time runs on from slot to slot. Serving others does not excuse it, and nor does a
   * view change that carries its batch and so hands it the next slot.
   */
  enterSlot(firstView: number): void {
    this.later = undefined;
    if (firstView !== this.first.view) this.first = { view: firstView, since: Infinity };
  }

  /** A view's time starts when this is first asked with the view established. */
  deadline(view: number, oldestRequestAt: number | undefined, now: number): number | undefined {
    this.first.since = Math.min(this.first.since, now);
    if (view !== this.first.view && view !== this.later?.view) this.later = { view, since: now };
    if (oldestRequestAt === undefined) return undefined;
    const { since } = this.later ?? this.first;
    const timeoutMs = this.timeoutMs * 2 ** Math.min(view - this.first.view, DOUBLINGS_MAX);
    return Math.max(since, oldestRequestAt) + timeoutMs;
  }
}

/** When to say everything again. It slows down while nothing changes, and stops when all is done. */
export class ResendTimer {
  private dueAt: number | undefined;
  private share = FIRST_RESEND_SHARE;

  constructor(private readonly timeoutMs: number) {}

  isDue(now: number): boolean {
    return this.dueAt !== undefined && this.dueAt <= now;
  }

  /** News never postpones a resend, or a stream of it could put one off for ever. */
  hurry(now: number): void {
    this.share = FIRST_RESEND_SHARE;
    this.dueAt = Math.min(this.dueAt ?? Infinity, now + this.timeoutMs * this.share);
  }

  backOff(now: number): void {
    this.share = Math.min(this.share * 2, LAST_RESEND_SHARE);
    this.dueAt = now + this.timeoutMs * this.share;
  }

  deadline(isNeeded: boolean, now: number): number | undefined {
    if (!isNeeded) this.dueAt = undefined;
    else if (this.dueAt === undefined) this.hurry(now);
    return this.dueAt;
  }
}
