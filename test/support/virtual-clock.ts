/** A clock whose timers fire only when a test advances it. */
export class VirtualClock {
  /** Tasks given to `soon` that have yet to run. */
  pending = 0;
  private time = 0;
  private skippedMs = 0;
  private readonly timers = new Set<{ at: number; task: () => void }>();

  get timerCount() {
    return this.timers.size;
  }

  now() {
    return Date.UTC(2026, 0, 1) + this.time + this.skippedMs;
  }

  /** Moves the date on, and fires no timer. */
  skip(durationMs) {
    this.skippedMs += durationMs;
  }

  elapsed() {
    return this.time;
  }

  after(delayMs, task) {
    const timer = { at: this.time + delayMs, task };
    this.timers.add(timer);
    return { cancel: () => this.timers.delete(timer) };
  }

  soon(task) {
    this.pending++;
    setImmediate(() => {
      this.pending--;
      task();
    });
  }

  /** Fires the earliest timer that is due by `limit`; with none, moves to `limit` and says so. */
  fireNext(limit) {
    let next;
    for (const timer of this.timers) if (timer.at <= limit && !(next?.at <= timer.at)) next = timer;
    this.time = next?.at ?? limit;
    this.timers.delete(next);
    next?.task();
    return next !== undefined;
  }
}
