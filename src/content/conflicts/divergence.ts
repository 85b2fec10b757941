import type { VersionVector } from '../../reconciliation/version-vector.js';
import { present } from '../../runtime/invariant.js';
import type { Fate } from '../fates.js';
import { type Range, unite } from '../weave/stretches.js';
import type { Run, WovenHistory } from '../woven-history.js';
import type { Claims, RecordedClaim } from './claims.js';

export interface Head {
  readonly revision: number;
  readonly past: VersionVector;
}

/** Several heads, and what they have done since they parted. */
export class Divergence {
  readonly heads: readonly Head[];
  readonly all: VersionVector;
  readonly common: VersionVector;
  /** For each branch, the heads that have seen more of it than all have, by their indexes. */
  private readonly headsByBranch = new Map<number, number[]>();

  /** The heads must be in an order that is the same on every node. */
  constructor(
    readonly woven: WovenHistory,
    readonly claims: Claims,
    revisions: readonly number[],
  ) {
    const { history } = woven;
    this.heads = revisions.map((revision) => ({ revision, past: history.vectorOf([revision]) }));
    this.all = history.vectorOf(revisions);
    this.common = this.heads.reduce((common, { past }) => common.meet(past), this.all);
    this.heads.forEach(({ past }, index) => {
      this.common.differences(past, (branch) => {
        const indexes = this.headsByBranch.get(branch) ?? [];
        indexes.push(index);
        this.headsByBranch.set(branch, indexes);
      });
    });
  }

  /** Every head that has seen one of these revisions which is divergent, and perhaps a few more. */
  headsSeeing(revisions: readonly number[]): Head[] {
    const divergent = revisions.filter((revision) => this.isDivergent(revision));
    const branches = new Set(divergent.map((revision) => this.woven.history.branchOf(revision)));
    const indexes = new Set([...branches].flatMap((at) => present(this.headsByBranch.get(at))));
    return [...indexes].sort((a, b) => a - b).map((index) => present(this.heads[index]));
  }

  /** Whether some of the heads have seen a revision, and not all. */
  isDivergent(revision: number): boolean {
    const { history } = this.woven;
    return !history.includes(this.common, revision) && history.includes(this.all, revision);
  }

  hasTouched({ inserted, fate }: Run): boolean {
    return this.isDivergent(inserted) || this.isDivergentFate(fate);
  }

  /** The characters of a range, without those that were already deleted when the heads parted. */
  runsIn(range: Range): Run[] {
    const isLongGone = (fate: Fate): boolean =>
      this.woven.fates.isDeleted(fate, this.common) && !this.isDivergentFate(fate);
    return this.woven.runsIn(range, this.all, isLongGone);
  }

  claimsIn(range: Range): RecordedClaim[] {
    return this.claims.overlapping(range).filter(({ revision }) => this.isDivergent(revision));
  }

  /** What the passages in a range cover, but for those that a resolve there has followed. */
  contestedIn(range: Range): Range[] {
    const { history } = this.woven;
    const isKnown = (revision: number): boolean => history.includes(this.all, revision);
    const resolves = this.claims.resolvesIn(range).map(({ revision }) => revision);
    const resolved = history.vectorOf(resolves.filter(isKnown));
    const claims = this.claims.overlapping(range).filter(({ revision }) => isKnown(revision));
    const open = claims.filter(({ revision }) => !history.includes(resolved, revision));
    return unite(open.map((claim) => claim.range));
  }

  private isDivergentFate(fate: Fate): boolean {
    return this.woven.fates.eventsOf(fate).some(({ revision }) => this.isDivergent(revision));
  }
}
