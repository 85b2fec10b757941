import type { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { type Block, weightOfBlocks } from './block.js';
import { isWithin, type Place, type Placement } from './block-graph.js';
import { hasChunks } from './pack.js';

/** So many blocks of a branch, from a place on. */
export interface Part extends Place {
  readonly count: number;
}

/** All that it takes to send a pack as it is stored. */
export interface Extent {
  readonly weight: number;
  readonly hasChunks: boolean;
  readonly parts: readonly Part[];
}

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

  extent(): Extent {
    const parts = Array.from(this.byBranch, ([branch, run]) => {
      return { branch, sequence: present(run[0]).sequence, count: run.length };
    });
    return { weight: weightOfBlocks(this.blocks), hasChunks: hasChunks(this.blocks), parts };
  }

  beyond(held: VersionVector): PlacedBlocks {
    const rest = new PlacedBlocks();
    this.placements.forEach((placement, index) => {
      if (!isWithin(held, placement)) rest.push(present(this.blocks[index]), placement);
    });
    return rest;
  }

  at({ branch, sequence }: Place): Placement | undefined {
    const run = this.byBranch.get(branch) ?? [];
    const first = run[0];
    if (first === undefined || sequence < first.sequence) return undefined;
    return run[sequence - first.sequence];
  }
}
