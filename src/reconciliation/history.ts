import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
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

/** Revisions of which each but the first follows the last alone, with its writer's next counter. */
export interface Strand {
  readonly dot: Dot;
  readonly parents: readonly number[];
  readonly length: number;
}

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
  /** Each revision that does not just follow the last: its number, how many parents, and those. */
  private readonly joints = new IntList();
  /** All but the newest revision, which is always a head. */
  private readonly olderHeads = new Set<number>();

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
    return this.length === 0 ? 0 : this.olderHeads.size + 1;
  }

  /** The revisions that no other follows. */
  heads(): number[] {
    if (this.length === 0) return [];
    return this.olderHeads.size === 0 ? [this.length - 1] : [...this.olderHeads, this.length - 1];
  }

  /** Adds the next revision. `hashOf` must already answer for it. */
  add(dot: Dot, parents: readonly number[]): void {
    const newest = this.length - 1;
    if (parents.length === 1 && parents[0] === newest) {
      const branch = this.branches.get(newest);
      this.place(dot, branch, this.dagWood.extend(branch, 1));
      return;
    }
    const { branch, position } = this.dagWood.newPositionAfter(
      parents.length === 0 ? [this.dagWood.root()] : parents.map((at) => this.positionOf(at)),
    );
    if (position === FIRST_POSITION) this.revisionsByBranch.set(branch, new IntList());
    for (const value of [this.length, parents.length, ...parents]) this.joints.push(value);
    this.place(dot, branch, position);
    if (newest >= 0) this.olderHeads.add(newest);
    for (const parent of parents) this.olderHeads.delete(parent);
  }

  /** All revisions, in order. */
  *strands(): Iterable<Strand> {
    const joints = this.joints.view();
    for (let revision = 0, at = 0; revision < this.length;) {
      let parents = [revision - 1];
      if (joints[at] === revision) {
        parents = [...joints.subarray(at + 2, at + 2 + present(joints[at + 1]))];
        at += 2 + parents.length;
      }
      const end = Math.min(joints[at] ?? this.length, this.dots.endOfRun(revision));
      yield { dot: this.dots.dotOf(revision), parents, length: end - revision };
      revision = end;
    }
  }

  /** Adds the next of the {@link strands} of another history. */
  addStrand({ dot, parents, length }: Strand): void {
    this.add(dot, parents);
    const [revision, count] = [this.length, length - 1];
    if (count === 0) return;
    const branch = this.branches.get(revision - 1);
    this.branches.pushSeries(branch, 0, count);
    this.positions.pushSeries(this.dagWood.extend(branch, count) - count + 1, 1, count);
    this.revisionsOn(branch).pushSeries(revision, 1, count);
    this.dots.extend(count);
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

  /** The end of a stretch from `first` on that lies all in a past, or all out of it. */
  endOfAlike(past: VersionVector, first: number): number {
    const branch = this.branches.get(first);
    const revisions = this.revisionsOn(branch);
    const index = this.positions.get(first) - FIRST_POSITION;
    const held = past.get(branch) - FIRST_POSITION + 1;
    const countMax = (index < held ? held : revisions.length) - index;
    return first + firstIndexWhere(countMax, (at) => revisions.get(index + at) > first + at);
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
    const isSole = past === undefined && !this.dots.hasTwins;
    const twin = isSole ? 0 : this.seenWith(dot, past).indexOf(revision);
    return { writer: dot.writer, counter: dot.counter, twin };
  }

  /** The revision that a change with this past means by a name, if there is one. */
  resolve(name: ChangeName, past: Past): number | undefined {
    if (past !== undefined || this.dots.hasTwins) return this.seenWith(name, past)[name.twin];
    return name.twin === 0 ? this.dots.firstWith(name) : undefined;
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

  private place(dot: Dot, branch: number, position: number): void {
    const revision = this.length;
    this.branches.push(branch);
    this.positions.push(position);
    this.revisionsOn(branch).push(revision);
    this.dots.add(dot, revision);
  }

  private includesEveryHead(revisions: readonly number[]): boolean {
    const { olderHeads } = this;
    if (revisions.length < this.headCount) return false;
    if (this.length > 0 && !revisions.includes(this.length - 1)) return false;
    if (olderHeads.size === 0) return true;
    return new Set(revisions.filter((at) => olderHeads.has(at))).size === olderHeads.size;
  }

  private positionOf(revision: number): TracePosition {
    return { branch: this.branches.get(revision), position: this.positions.get(revision) };
  }

  private revisionsOn(branch: number): IntList {
    return present(this.revisionsByBranch.get(branch));
  }
}
