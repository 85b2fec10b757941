import type { Clock } from '../runtime/clock.js';
import { MiB } from '../runtime/limits.js';
import type { StagedStore } from './staged-store.js';

/** With this much unflushed, clients and peers are asked to wait for the disk. */
const BACKLOG_BYTES_MAX = 4 * MiB;

/**
 * Flushes all that changed during the last flush as the next one. Every reply, event and message
 * to a peer leaves through `afterFlush`, which is why none can reveal what a crash could undo.
 */
export class GroupCommit {
  /** Told how long the disk took over each flush. */
  observe: ((durationMs: number) => void) | undefined;
  /** Tasks that wait for the flush under way, if there is one. */
  private flushing: (() => void)[] | undefined;
  /** Tasks that wait for the next flush, if anything has changed since the last began. */
  private next: (() => void)[] | undefined;
  private flushingBytes = 0;
  private nextBytes = 0;
  private hasFailed = false;
  private reportFailure: ((error: unknown) => void) | undefined;
  /** Resolves when memory is ahead of the disk for good. Nothing more is flushed or revealed. */
  readonly failure = new Promise<unknown>((resolve) => (this.reportFailure = resolve));

  constructor(
    private readonly store: StagedStore,
    private readonly clock: Clock,
    /** Puts into the store whatever has so far changed only in memory. */
    private readonly stage: () => void,
  ) {}

  get isBacklogged(): boolean {
    return this.flushingBytes + this.nextBytes > BACKLOG_BYTES_MAX;
  }

  /** Whether anyone waits for a flush. */
  get isAwaited(): boolean {
    return (this.flushing?.length ?? 0) + (this.next?.length ?? 0) > 0;
  }

  /** Notes that something has changed. Call it before telling anyone of the change. */
  touch(bytes: number): void {
    this.nextBytes += bytes;
    if (this.next !== undefined) return;
    this.next = [];
    if (this.flushing === undefined) this.scheduleFlush();
  }

  /** Runs a task once all that has changed so far is on disk. Tasks run in the order given. */
  afterFlush(task: () => void): void {
    if (this.hasFailed) return;
    const waiting = this.next ?? this.flushing;
    if (waiting === undefined) task();
    else waiting.push(task);
  }

  /** Resolves once all that has changed so far is on disk, or never will be. */
  async settled(): Promise<void> {
    await Promise.race([this.failure, new Promise<void>((resolve) => this.afterFlush(resolve))]);
  }

  /** Runs a step that must not be left half done; if it throws, its traces never reach the disk. */
  atomically<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Runs such a step where there is no caller to throw to. {@link failure} reports it. */
  unattended(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.fail(error);
    }
  }

  private scheduleFlush(): void {
    this.clock.soon(() => {
      this.flush().catch((error: unknown) => this.fail(error));
    });
  }

  private async flush(): Promise<void> {
    if (this.hasFailed) return;
    this.stage();
    const tasks = this.next ?? [];
    this.flushing = tasks;
    this.next = undefined;
    this.flushingBytes = this.nextBytes;
    this.nextBytes = 0;

    const startedAt = this.clock.elapsed();
    await this.store.flush();
    this.observe?.(this.clock.elapsed() - startedAt);
    this.flushingBytes = 0;
    this.finishFlush(tasks);
  }

  private finishFlush(tasks: (() => void)[]): void {
    // A task may add another to the list, which must run after those that are already in it.
    for (const task of tasks) task();
    this.flushing = undefined;
    if (this.next !== undefined) this.scheduleFlush();
  }

  private fail(error: unknown): void {
    this.hasFailed = true;
    this.reportFailure?.(error);
  }
}
