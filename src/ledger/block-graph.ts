import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { type Block, type BlockRef } from './block.js';
import type { NodeId } from './identity.js';

/** A block's place in this node's ledger. Branch numbers mean nothing to other nodes. */
export interface Place {
  readonly branch: number;
  readonly sequence: number;
}

export interface Placement extends Place, BlockRef {
  /** The block and its ancestors: for each branch, one more than the last sequence number. */
  readonly past: VersionVector;
}

export function isWithin(past: VersionVector, { branch, sequence }: Place): boolean {
  return sequence < past.get(branch);
}

/** A chain of one node's blocks. A node has one, and one more for each time that it forked. */
export interface Branch {
  readonly firstSequence: number;
  readonly tip: Placement;
}

/** The shape of the ledger at its growing edge: all that start-up needs in memory. */
export class BlockGraph {
  private readonly branchList: Branch[] = [];
  private readonly branchesByNode = new Map<NodeId, number[]>();
  private readonly headBranches: Set<number>;

  constructor(branches: readonly Branch[], headBranches: readonly number[]) {
    for (const branch of branches) this.setBranch(branch);
    this.headBranches = new Set(headBranches);
  }

  get branches(): readonly Branch[] {
    return this.branchList;
  }

  branch(number: number): Branch {
    return present(this.branchList[number]);
  }

  branchesOf(node: NodeId): Branch[] {
    return (this.branchesByNode.get(node) ?? []).map((number) => this.branch(number));
  }

  /** The blocks that no other follows. */
  heads(): Placement[] {
    return Array.from(this.headBranches, (number) => this.branch(number).tip);
  }

  /** Adds a block, given where its parents are, in the order of `parentsOf`. */
  add(block: Block, parents: readonly Placement[]): Placement {
    const previous = block.previous === null ? undefined : parents[0];
    const extended = previous !== undefined && this.isTip(previous) ? previous.branch : undefined;
    const branch = extended ?? this.branchList.length;

    let past = VersionVector.EMPTY;
    for (const parent of parents) {
      past = past.join(parent.past);
      if (this.isTip(parent)) this.headBranches.delete(parent.branch);
    }
    const { node, sequence, hash } = block;
    const tip = { node, sequence, hash, branch, past: past.with(branch, sequence + 1) };
    this.setBranch({ firstSequence: this.branchList[branch]?.firstSequence ?? tip.sequence, tip });
    this.headBranches.add(branch);
    return tip;
  }

  private isTip({ branch, sequence }: Place): boolean {
    return this.branch(branch).tip.sequence === sequence;
  }

  private setBranch(branch: Branch): void {
    const { node, branch: number } = branch.tip;
    if (number === this.branchList.length) {
      const numbers = this.branchesByNode.get(node) ?? [];
      numbers.push(number);
      this.branchesByNode.set(node, numbers);
    }
    this.branchList[number] = branch;
  }
}
