import type { BlockRef } from '../ledger/block.js';
import { isWithin } from '../ledger/block-graph.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger, Page } from '../ledger/ledger.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import { type Message, type Pull, Round } from './messages.js';

const NO_PACK = new Uint8Array(0);

/**
 * Answers one peer's pulls. A pull names the tips of the peer's branches. Those that we hold say
 * exactly what it has. One that we lack means that the peer is ahead of us on that node's chain, or
 * that the chain forked; two probes tell which, and where, before anything is sent twice.
 */
export class PageServer {
  /** Our blocks that the peer is known to hold. Each page adds to it, so a catch-up ends. */
  private held = VersionVector.EMPTY;

  constructor(
    private readonly ledger: Ledger,
    private readonly sent: (page: Page) => void,
  ) {}

  answer({ round, refs, afresh }: Pull, slot: number): Message {
    if (afresh) this.held = VersionVector.EMPTY;
    const doubtful = new Set<NodeId>();
    for (const ref of refs) {
      // The last page's own blocks come back as tips, and finding one would decode its pack.
      if (round === Round.Final && !this.mayAddToHeld(ref)) continue;
      const placement = this.ledger.find(ref);
      if (placement === undefined) doubtful.add(ref.node);
      else this.held = this.held.join(placement.past);
    }

    const probes = round === Round.Final ? [] : this.probes(round, doubtful);
    if (probes.length > 0) return { type: 'probe', refs: probes };

    const page = this.ledger.pageBeyond(this.held);
    if (page === undefined) return { type: 'page', more: false, slot, pack: NO_PACK };
    this.held = page.held;
    this.sent(page);
    const more = this.ledger.firstBeyond(this.held).length > 0;
    return { type: 'page', more, slot, pack: page.bytes };
  }

  private mayAddToHeld({ node, sequence }: BlockRef): boolean {
    const branches = this.ledger.branchesOf(node);
    return branches.some(({ tip: { branch } }) => !isWithin(this.held, { branch, sequence }));
  }

  /**
   * First our tips; then blocks at doubling distances back from them, which places a fork to within
   * its own distance from the tip.
   */
  private probes(round: number, doubtful: ReadonlySet<NodeId>): BlockRef[] {
    const refs: BlockRef[] = [];
    for (const { branch, sequence: first } of this.ledger.firstBeyond(this.held)) {
      const tip = this.ledger.tipOf(branch);
      if (!doubtful.has(tip.node)) continue;
      if (round === Round.First) {
        refs.push(tip);
        continue;
      }
      for (let back = 1; tip.sequence - back >= first; back *= 2) {
        refs.push(this.ledger.at({ branch, sequence: tip.sequence - back }));
      }
    }
    return refs;
  }
}
