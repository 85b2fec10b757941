import type { Clock, Timer } from '../runtime/clock.js';
import type { Random } from '../runtime/random.js';

const FIRST_DELAY_MS = 100;
const DELAY_MS_MAX = 5000;
/** A link that ends sooner than this, as a refused one does, counts as a failed attempt. */
const STABLE_LINK_MS = 10_000;

/** Tries one peer until it is linked, and again whenever the link ends. It never gives up. */
export class Redial {
  private delayMs = FIRST_DELAY_MS;
  private timer: Timer | undefined;
  private isDialling = false;
  private isStopped = false;
  private lastAttemptAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly isLinked: () => boolean,
    /** Must not reject. */
    private readonly attempt: () => Promise<void>,
  ) {}

  /** Tries now, or in a moment if it has only just tried. */
  hurry(): void {
    const sinceMs = this.clock.elapsed() - this.lastAttemptAt;
    if (sinceMs >= FIRST_DELAY_MS) this.schedule(0);
    else if (this.timer === undefined) this.schedule(FIRST_DELAY_MS);
  }

  linkLost(): void {
    if (this.timer !== undefined || this.isLinked()) return;
    if (this.clock.elapsed() - this.lastAttemptAt > STABLE_LINK_MS) this.delayMs = FIRST_DELAY_MS;
    this.backOff();
  }

  stop(): void {
    this.isStopped = true;
    this.timer?.cancel();
  }

  private backOff(): void {
    if (this.isDialling) return;
    // The jitter keeps two nodes from always dialling each other at the same moment.
    this.schedule(this.delayMs - this.random.below(this.delayMs / 2));
    this.delayMs = Math.min(this.delayMs * 2, DELAY_MS_MAX);
  }

  private schedule(delayMs: number): void {
    if (this.isStopped || this.isDialling) return;
    this.timer?.cancel();
    this.timer = this.clock.after(delayMs, () => void this.run());
  }

  private async run(): Promise<void> {
    this.timer = undefined;
    this.lastAttemptAt = this.clock.elapsed();
    if (this.isLinked()) return;
    this.isDialling = true;
    await this.attempt();
    this.isDialling = false;
    if (!this.isLinked()) this.backOff();
  }
}
