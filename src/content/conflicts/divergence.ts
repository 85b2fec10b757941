import type { VersionVector } from '../../reconciliation/version-vector.js';
import type { Fate } from '../fates.js';
import type { Range } from '../weave/stretches.js';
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

  private isDivergentFate(fate: Fate): boolean {
    return this.woven.fates.eventsOf(fate).some(({ revision }) => this.isDivergent(revision));
  }
}
