import { present } from '../runtime/invariant.js';
import { DagWood, FIRST_POSITION, type TracePosition } from './dagwood.js';
import { type Dot, DotIndex } from './dot-index.js';
import { IntList } from './int-list.js';
import { VersionVector } from './version-vector.js';

/** Names one change among those that another has seen. `twin` ranks it by hash within its dot. */
export interface ChangeName extends Dot {
  readonly twin: number;
}

/** A set of revisions that holds the ancestors of each. `undefined` stands for all of them. */
export type Past = VersionVector | undefined;

/**
 * The changes of one subject. A revision is a change's number in the order that this node applied
 * them; DagWood says which precedes which.
 */
export class History {
  private readonly dagWood = new DagWood();
  private readonly dots: DotIndex;
  private readonly branches = new IntList();
  private readonly positions = new IntList();
  private readonly revisionsByBranch = new Map<number, IntList>();
  private readonly headSet = new Set<number>();

  constructor(private readonly hashOf: (revision: number) => string) {
    this.dots = new DotIndex(hashOf);
  }

  get length(): number {
    return this.branches.length;
  }

  get branchCount(): number {
    return this.revisionsByBranch.size;
  }

  get headCount(): number {
    return this.headSet.size;
  }

  /** The revisions that no other follows. */
  heads(): number[] {
    return [...this.headSet];
  }

  /** Adds the next revision. `hashOf` must already answer for it. */
  add(dot: Dot, parents: readonly number[]): void {
    const revision = this.length;
    const { branch, position } = this.dagWood.newPositionAfter(
      parents.length === 0 ? [this.dagWood.root()] : parents.map((at) => this.positionOf(at)),
    );
    this.branches.push(branch);
    this.positions.push(position);
    if (position === FIRST_POSITION) this.revisionsByBranch.set(branch, new IntList());
    this.revisionsOn(branch).push(revision);
    this.dots.add(dot, revision);
    for (const parent of parents) this.headSet.delete(parent);
    this.headSet.add(revision);
  }

  /** The revision of the change with this dot and hash. */
  find(change: Dot & { readonly hash: string }): number | undefined {
    const revision = this.dots.candidateFor(change, change.hash);
    return revision !== undefined && this.hashOf(revision) === change.hash ? revision : undefined;
  }

  /** The revisions that have this dot. */
  revisionsWith(dot: Dot): readonly number[] {
    return this.dots.revisionsWith(dot);
  }

  /** Like `find`, for a change that is known to be here, so that no hash need be computed. */
  findKnown(change: Dot & { readonly hash: string }): number {
    return present(this.dots.candidateFor(change, change.hash));
  }

  /** The given revisions and their ancestors. */
  pastOf(revisions: readonly number[]): Past {
    return this.includesEveryHead(revisions) ? undefined : this.vectorOf(revisions);
  }

  /** Like `pastOf`, but it does not grow with the history. */
  vectorOf(revisions: readonly number[]): VersionVector {
    return this.dagWood.view(revisions.map((revision) => this.positionOf(revision)));
  }

  /** The heads as they were when `last` was the newest revision. */
  headsUpTo(last: number): number[] {
    if (last >= this.length - 1) return this.heads();
    const tips: number[] = [];
    for (const revisions of this.revisionsByBranch.values()) {
      const count = revisions.countUpTo(last);
      if (count === 0) break;
      tips.push(revisions.get(count - 1));
    }
    return this.latestOf(tips);
  }

  /** Those of these revisions that none of the others follows, in the order of `compare`. */
  latestOf(revisions: readonly number[]): number[] {
    if (revisions.length < 2) return [...revisions];
    const latest: number[] = [];
    let seen = VersionVector.EMPTY;
    for (const revision of revisions.toSorted((a, b) => b - a)) {
      if (this.includes(seen, revision)) continue;
      latest.push(revision);
      seen = seen.join(this.vectorOf([revision]));
    }
    return latest.sort((a, b) => this.compare(a, b));
  }

  /** The entry of a `VersionVector` that says whether it holds a revision. */
  branchOf(revision: number): number {
    return this.branches.get(revision);
  }

  /** Whether revision `a` is `b` or one of its ancestors. */
  isLe(a: number, b: number): boolean {
    return this.dagWood.isLe(this.positionOf(a), this.positionOf(b));
  }

  /** How many revisions a past holds beyond an earlier one. */
  countBeyond(earlier: VersionVector, past: VersionVector): number {
    let count = 0;
    earlier.differences(past, (_, before, after) => {
      count += Math.max(after + 1 - Math.max(before + 1, FIRST_POSITION), 0);
    });
    return count;
  }

  includes(past: Past, revision: number): boolean {
    if (past === undefined) return true;
    return this.positions.get(revision) <= past.get(this.branches.get(revision));
  }

  /** Visits each revision that is in just one of two pasts, and says whether that is `to`. */
  differences(
    from: VersionVector,
    to: VersionVector,
    visit: (revision: number, gained: boolean) => void,
  ): void {
    from.differences(to, (branch, before, after) => {
      const first = Math.max(Math.min(before, after) + 1, FIRST_POSITION);
      for (let position = first; position <= Math.max(before, after); position++) {
        visit(this.revisionsOn(branch).get(position - FIRST_POSITION), after > before);
      }
    });
  }

  /** What a change with this past calls a revision. Every node gives the same name. */
  nameOf(revision: number, past: Past): ChangeName {
    const dot = this.dots.dotOf(revision);
    const twin = this.seenWith(dot, past).indexOf(revision);
    return { writer: dot.writer, counter: dot.counter, twin };
  }

  /** The revision that a change with this past means by a name, if there is one. */
  resolve(name: ChangeName, past: Past): number | undefined {
    return this.seenWith(name, past)[name.twin];
  }

  /** A total order of changes that is the same on every node. */
  compare(a: number, b: number): number {
    const first = this.nameOf(a, undefined);
    const second = this.nameOf(b, undefined);
    return (
      first.writer - second.writer || first.counter - second.counter || first.twin - second.twin
    );
  }

  private seenWith(dot: Dot, past: Past): readonly number[] {
    const revisions = this.dots.revisionsWith(dot);
    return past === undefined ? revisions : revisions.filter((at) => this.includes(past, at));
  }

  private includesEveryHead(revisions: readonly number[]): boolean {
    if (revisions.length < this.headSet.size) return false;
    if (revisions.length === 1) return this.headSet.has(present(revisions[0]));
    return new Set(revisions.filter((at) => this.headSet.has(at))).size === this.headSet.size;
  }

  private positionOf(revision: number): TracePosition {
    return { branch: this.branches.get(revision), position: this.positions.get(revision) };
  }

  private revisionsOn(branch: number): IntList {
    return present(this.revisionsByBranch.get(branch));
  }
}
