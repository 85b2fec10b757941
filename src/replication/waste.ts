import type { NodeId } from '../ledger/identity.js';
import { Allowance } from '../runtime/allowance.js';
import type { Clock } from '../runtime/clock.js';
import { WASTE_RATE } from '../runtime/limits.js';

/**
 * Paces the work that each member causes to no purpose, counted as weight: a few bytes can name
 * megabytes. It goes by node, so that a new link does not clear a debt.
 */
export class Waste {
  private readonly allowances = new Map<NodeId, Allowance>();

  constructor(private readonly clock: Clock) {}

  charge(node: NodeId, weight: number): void {
    if (weight <= 0) return;
    const allowance = this.allowances.get(node) ?? new Allowance(this.clock);
    allowance.spend(weight, WASTE_RATE);
    this.allowances.set(node, allowance);
  }

  /** How long until a node can afford `weight`. With none, how long until it is out of debt. */
  delayMs(node: NodeId, weight = 0): number {
    return this.allowances.get(node)?.delayMs(WASTE_RATE, weight) ?? 0;
  }

  keepOnly(isKept: (node: NodeId) => boolean): void {
    for (const node of this.allowances.keys()) if (!isKept(node)) this.allowances.delete(node);
  }
}
