import type { Block } from './block.js';
import type { Place, Placement } from './block-graph.js';

/** A stretch of the ledger, in the order that it was applied. */
export class PlacedBlocks {
  readonly blocks: Block[] = [];
  /** One for each of `blocks`. */
  readonly placements: Placement[] = [];
  private readonly byBranch = new Map<number, Placement[]>();

  push(block: Block, placement: Placement): void {
    this.blocks.push(block);
    this.placements.push(placement);
    const run = this.byBranch.get(placement.branch);
    if (run === undefined) this.byBranch.set(placement.branch, [placement]);
    else run.push(placement);
  }

  branchNumbers(): Iterable<number> {
    return this.byBranch.keys();
  }

  at({ branch, sequence }: Place): Placement | undefined {
    const run = this.byBranch.get(branch) ?? [];
    const first = run[0];
    if (first === undefined || sequence < first.sequence) return undefined;
    return run[sequence - first.sequence];
  }
}
