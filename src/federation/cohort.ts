import type { NodeId } from '../ledger/identity.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import { CARDS_MAX } from './lobby-messages.js';
import type { Records } from './records.js';

const COHORT = 'cohort';
/** Of running time. The time of day often jumps just after a new machine has started. */
const LIFETIME_MS = 3_600_000;

/**
 * The nodes that named each other in a cycle with this one while it was alone. It admits them when
 * they ask. They are known only by its peers' word, so that holds for an hour, and while no peer has
 * lost the federation's trust.
 */
export class Cohort {
  private readonly expiry: Coalescer;

  constructor(
    private readonly records: Records,
    clock: Clock,
  ) {
    this.expiry = new Coalescer(clock, LIFETIME_MS, () => this.dissolve());
    if (this.nodes.length > 0) this.expiry.request();
  }

  get nodes(): readonly NodeId[] {
    return (this.records.get(COHORT) ?? []) as NodeId[];
  }

  add(nodes: readonly NodeId[]): void {
    if (nodes.length === 0) return;
    this.records.set(COHORT, [...new Set([...this.nodes, ...nodes])].slice(0, CARDS_MAX));
    this.expiry.request();
  }

  dissolve(): void {
    if (this.nodes.length > 0) this.records.delete(COHORT);
  }

  stop(): void {
    this.expiry.cancel();
  }
}
