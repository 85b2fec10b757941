import type { Clock } from './clock.js';

export interface Rate {
  readonly amount: number;
  readonly perMs: number;
}

/** A token bucket that holds one period's amount, and can be overdrawn. */
export class Allowance {
  /** When all that has been spent will have been earned back. */
  private fullAt = -Infinity;

  constructor(private readonly clock: Clock) {}

  spend(cost: number, { amount, perMs }: Rate): void {
    this.fullAt = Math.max(this.fullAt, this.clock.elapsed()) + (cost / amount) * perMs;
  }

  /** How long until it holds `cost`. With no cost, how long until it is out of debt. */
  delayMs({ amount, perMs }: Rate, cost = 0): number {
    const readyAt = this.fullAt - perMs + (cost / amount) * perMs;
    return Math.max(0, Math.ceil(readyAt - this.clock.elapsed()));
  }
}
