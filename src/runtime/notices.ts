import { LRUCache } from 'lru-cache';
import { Allowance } from './allowance.js';
import type { Clock } from './clock.js';
import { KNOWN_NODES_MAX } from './limits.js';
import type { Log, LogFields } from './log.js';

const RATE = { amount: 60, perMs: 3_600_000 };

/** Warnings that anyone on the network can cause. Each is given once, and all at a bounded rate. */
export class Notices {
  private readonly given = new LRUCache<string, true>({ max: KNOWN_NODES_MAX });
  private readonly allowance: Allowance;

  constructor(
    private readonly log: Log,
    clock: Clock,
  ) {
    this.allowance = new Allowance(clock);
  }

  warn(fields: LogFields, message: string): void {
    const key = JSON.stringify([fields, message]);
    if (this.given.get(key) === true || this.allowance.delayMs(RATE, 1) > 0) return;
    this.given.set(key, true);
    this.allowance.spend(1, RATE);
    this.log.warn(fields, message);
  }
}
