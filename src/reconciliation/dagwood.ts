import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
import { VersionVector } from './version-vector.js';

/** A point in a history. It means something only to the DagWood that made it. */
export interface TracePosition {
  readonly branch: number;
  readonly position: number;
}

// The numbering is Udanax Gold's: the root is (1, 1), and other branches and positions start at 3.
const ROOT: TracePosition = { branch: 1, position: 1 };
const FIRST_BRANCH = 3;
export const FIRST_POSITION = 3;

/** From `position` on, a branch has seen `past`. Only forks and merges add one. */
interface Sighting {
  readonly position: number;
  readonly past: VersionVector;
}

interface Branch {
  tip: number;
  readonly sightings: Sighting[];
}

/**
 * The partial order of a history: which position precedes which. A run of positions with no fork
 * or merge in it costs no memory, and a comparison costs a logarithm.
 */
export class DagWood {
  private readonly branches: Branch[] = [];

  root(): TracePosition {
    return ROOT;
  }

  /** A new position after all of `parents`: on the branch of one that is a tip, or on a new one. */
  newPositionAfter(parents: readonly TracePosition[]): TracePosition {
    const tip = parents.find((parent) => this.branchOf(parent)?.tip === parent.position);
    if (tip === undefined) return this.newBranchAfter(parents);

    const branch = present(this.branchOf(tip));
    const position = ++branch.tip;
    if (parents.length > 1) branch.sightings.push({ position, past: this.view(parents) });
    return { branch: tip.branch, position };
  }

  /** Adds positions at the tip of a branch, and returns the last. */
  extend(branch: number, count: number): number {
    return (present(this.branches[branch - FIRST_BRANCH]).tip += count);
  }

  /** A new position after all of `parents`, on a branch of its own. */
  newBranchAfter(parents: readonly TracePosition[]): TracePosition {
    const sightings = [{ position: FIRST_POSITION, past: this.view(parents) }];
    this.branches.push({ tip: FIRST_POSITION, sightings });
    return { branch: FIRST_BRANCH + this.branches.length - 1, position: FIRST_POSITION };
  }

  /** Whether `a` is `b` or one of its ancestors. */
  isLe(a: TracePosition, b: TracePosition): boolean {
    if (a.branch === b.branch) return a.position <= b.position;
    return a.position <= this.pastOf(b).get(a.branch);
  }

  /** The given positions and all their ancestors. */
  view(positions: readonly TracePosition[]): VersionVector {
    // Joining in one order makes branches that keep merging share their vectors' parts.
    const ordered = positions.toSorted((a, b) => a.branch - b.branch);
    let view = VersionVector.EMPTY;
    for (const at of ordered) view = view.join(this.pastOf(at).with(at.branch, at.position));
    return view;
  }

  /** The root has no branch to extend. */
  private branchOf({ branch }: TracePosition): Branch | undefined {
    return branch === ROOT.branch ? undefined : present(this.branches[branch - FIRST_BRANCH]);
  }

  /** What a position has seen of the other branches. */
  private pastOf(at: TracePosition): VersionVector {
    const sightings = this.branchOf(at)?.sightings;
    if (sightings === undefined) return VersionVector.EMPTY;
    const next = firstIndexWhere(
      sightings.length,
      (index) => present(sightings[index]).position > at.position,
    );
    return present(sightings[next - 1]).past;
  }
}
