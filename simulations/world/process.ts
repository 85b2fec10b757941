import type { Clock, Timer } from '../../src/runtime/clock.js';
import type { Scheduler } from './scheduler.js';

/** The first moment of 2030. */
const EPOCH_MS = 1_893_456_000_000;

/**
 * One run of a node's program, and its clock. All that the world does to the program goes through
 * {@link run}, and so waits while it is paused, and is dropped once it is dead.
 */
export class Process implements Clock {
  isAlive = true;
  private waiting: (() => void)[] | undefined;
  private readonly mourners = new Set<() => void>();

  constructor(
    private readonly scheduler: Scheduler,
    /** How far its time of day is off. */
    private readonly skewMs: () => number = () => 0,
  ) {}

  get isRunning(): boolean {
    return this.isAlive && this.waiting === undefined;
  }

  now(): number {
    return EPOCH_MS + this.scheduler.now + this.skewMs();
  }

  elapsed(): number {
    return this.scheduler.now;
  }

  after(delayMs: number, task: () => void): Timer {
    let isCancelled = false;
    const timer = this.scheduler.after(delayMs, () =>
      this.run(() => {
        if (!isCancelled) task();
      }),
    );
    return {
      cancel() {
        isCancelled = true;
        timer.cancel();
      },
    };
  }

  soon(task: () => void): void {
    this.scheduler.after(0, () => this.run(task));
  }

  run(task: () => void): void {
    if (this.waiting !== undefined) this.waiting.push(task);
    else if (this.isAlive) task();
  }

  pause(): void {
    if (this.isAlive) this.waiting ??= [];
  }

  resume(): void {
    const tasks = this.waiting ?? [];
    this.waiting = undefined;
    for (const task of tasks) this.run(task);
  }

  /** Returns a function that takes the listener off again. */
  onDeath(listener: () => void): () => void {
    this.mourners.add(listener);
    return () => this.mourners.delete(listener);
  }

  kill(): void {
    this.isAlive = false;
    this.waiting = undefined;
    for (const listener of this.mourners) listener();
    this.mourners.clear();
  }
}
