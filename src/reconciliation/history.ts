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

  /** Like `find`, for a change that is known to be here, so that no hash need be computed. */
  findKnown(change: Dot & { readonly hash: string }): number {
    return present(this.dots.candidateFor(change, change.hash));
  }

  /** The given revisions and their ancestors. */
  pastOf(revisions: readonly number[]): Past {
    if (this.includesEveryHead(revisions)) return undefined;
    return this.dagWood.view(revisions.map((revision) => this.positionOf(revision)));
  }

  /** The revisions from 0 to `last`. */
  pastUpTo(last: number): Past {
    if (last >= this.length - 1) return undefined;
    let past = VersionVector.EMPTY;
    for (const [branch, revisions] of this.revisionsByBranch) {
      const count = revisions.countUpTo(last);
      if (count === 0) break;
      past = past.with(branch, FIRST_POSITION + count - 1);
    }
    return past;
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
