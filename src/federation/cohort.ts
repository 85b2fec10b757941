import { secondsOf } from '../governance/fields.js';
import type { NodeId } from '../ledger/identity.js';
import type { Clock } from '../runtime/clock.js';
import { CARDS_MAX } from './lobby-messages.js';
import type { Records } from './records.js';

const COHORT = 'cohort';
const LIFETIME_SECONDS = 3600;

interface Stored {
  readonly nodes: readonly NodeId[];
  readonly until: number;
}

/**
 * The nodes that named each other in a cycle with this one while it was alone. It admits them when
 * they ask. They are known only by its peers' word, so that holds for an hour, and while no peer has
 * lost the federation's trust.
 */
export class Cohort {
  constructor(
    private readonly records: Records,
    private readonly clock: Clock,
  ) {}

  get nodes(): readonly NodeId[] {
    return this.stored()?.nodes ?? [];
  }

  add(nodes: readonly NodeId[]): void {
    if (nodes.length === 0) return;
    const { until = secondsOf(this.clock.now()) + LIFETIME_SECONDS } = this.stored() ?? {};
    const all = [...new Set([...this.nodes, ...nodes])].slice(0, CARDS_MAX);
    this.records.set(COHORT, { nodes: all, until });
  }

  dissolve(): void {
    if (this.records.get(COHORT) !== undefined) this.records.delete(COHORT);
  }

  private stored(): Stored | undefined {
    const stored = this.records.get(COHORT) as Stored | undefined;
    return stored && secondsOf(this.clock.now()) < stored.until ? stored : undefined;
  }
}
