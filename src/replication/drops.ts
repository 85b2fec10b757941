import type { NodeId } from '../ledger/identity.js';
import type { Log } from '../runtime/log.js';

export type DropReason = 'forged' | 'malformed' | 'oversized' | 'unattached';

/** Counts what peers sent that no honest node would. */
export class Drops {
  private readonly tally = { forged: 0, malformed: 0, oversized: 0, unattached: 0 };

  constructor(private readonly log: Log) {}

  get counts(): Readonly<Record<DropReason, number>> {
    return this.tally;
  }

  count(peer: NodeId, reason: DropReason, detail: string): void {
    const count = ++this.tally[reason];
    // Logging at each power of two keeps a flood from filling the disk.
    if (Number.isInteger(Math.log2(count))) {
      this.log.warn({ peer, reason, count }, `dropped what a peer sent: ${detail}`);
    }
  }
}
