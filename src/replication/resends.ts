import { weightOfBlocks } from '../ledger/block.js';
import type { NodeId } from '../ledger/identity.js';
import type { Page } from '../ledger/ledger.js';
import { isWithin } from '../ledger/block-graph.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import type { Clock } from '../runtime/clock.js';
import { Waste } from './waste.js';

/** Paces the pages that a member pulls again. Each block is free once, on whichever link. */
export class Resends {
  /** All that each node has been sent, or has said that it holds. */
  private readonly served = new Map<NodeId, VersionVector>();
  private readonly waste: Waste;

  constructor(clock: Clock) {
    this.waste = new Waste(clock);
  }

  delayMs(node: NodeId): number {
    return this.waste.delayMs(node);
  }

  noteSent(node: NodeId, page: Page): void {
    const served = this.served.get(node) ?? VersionVector.EMPTY;
    if (page.firsts.some((place) => isWithin(served, place))) {
      const placed = page.placed();
      const { blocks: fresh } = placed.beyond(served);
      const repeated = weightOfBlocks(placed.blocks) - weightOfBlocks(fresh);
      // One small block can have a large pack read again.
      this.waste.charge(node, fresh.length === 0 ? page.packWeight : repeated);
    }
    this.served.set(node, served.join(page.held));
  }

  keepOnly(isKept: (node: NodeId) => boolean): void {
    this.waste.keepOnly(isKept);
    for (const node of this.served.keys()) if (!isKept(node)) this.served.delete(node);
  }
}
