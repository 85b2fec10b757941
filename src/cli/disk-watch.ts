import { setTimeout as pause } from 'node:timers/promises';
import type { LevelStore } from '../storage/level-store.js';

const POLL_MS = 1000;
const RESERVE_RETRY_MS = 600_000;
const TRIAL_DELAY_MS_MAX = 30_000;
/** Failures that are further apart than this have nothing to do with each other. */
const RELAPSE_MS = 2 * TRIAL_DELAY_MS_MAX;

/** Keeps a store's reserve, and after a failed write finds out when it is worth another. */
export class DiskWatch {
  private readonly stopping = new AbortController();
  private readonly keeping: Promise<void>;
  private trialDelayMs = POLL_MS;
  private triedAt = -Infinity;

  constructor(private readonly store: LevelStore) {
    this.keeping = this.keepReserve();
  }

  /** It waits longer after each trial, since free space does not prove that a flush will fit. */
  async roomReturned(): Promise<void> {
    const { space } = this.store;
    if (performance.now() - this.triedAt > RELAPSE_MS) this.trialDelayMs = POLL_MS;
    while (await this.rest(this.trialDelayMs)) {
      if (space.room() === 0) continue;
      this.triedAt = performance.now();
      this.trialDelayMs = Math.min(2 * this.trialDelayMs, TRIAL_DELAY_MS_MAX);
      if (await space.takesWrites()) return;
    }
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.keeping;
  }

  private async keepReserve(): Promise<void> {
    for (let delayMs = 0; await this.rest(delayMs);) {
      try {
        if (!this.store.hasFailed) await this.store.space.keepReserve();
        delayMs = POLL_MS;
      } catch {
        // A node runs as well without one, and under a quota each try takes what little is left.
        delayMs = RESERVE_RETRY_MS;
      }
    }
  }

  /** False once it has been stopped. */
  private rest(delayMs: number): Promise<boolean> {
    return pause(delayMs, true, { signal: this.stopping.signal }).catch(() => false);
  }
}
