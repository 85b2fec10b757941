export interface Timer {
  cancel(): void;
}

/** Time, as the node sees it. A simulation supplies its own. */
export interface Clock {
  /** Milliseconds since 1970. It may jump either way, so nothing that must converge reads it. */
  now(): number;
  /** Milliseconds since some fixed moment. It never runs backwards. */
  elapsed(): number;
  after(delayMs: number, task: () => void): Timer;
  /** Runs `task` once the input that is already waiting has been handled. */
  soon(task: () => void): void;
}

/** Runs a task once, a while after the first of any number of requests for it. */
export class Coalescer {
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly delayMs: number,
    private readonly task: () => void,
  ) {}

  request(delayMs = this.delayMs): void {
    this.timer ??= this.clock.after(delayMs, () => {
      this.timer = undefined;
      this.task();
    });
  }

  cancel(): void {
    this.timer?.cancel();
    this.timer = undefined;
  }
}
