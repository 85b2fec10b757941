import type { History, Past } from '../reconciliation/history.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import type { Effects } from './effects.js';
import type { Lens, Weave } from './weave/weave.js';

/**
 * Turns the weave's base to an earlier state. The base stays where it was last put, so the cost
 * is that of the changes between two states, and a long run of edits on one branch stays cheap.
 */
export class BaseSelector {
  /** The base holds this past, and every revision from `firstUnsorted` on. */
  private past = VersionVector.EMPTY;
  private firstUnsorted = 0;

  constructor(
    private readonly history: History,
    private readonly effects: Effects,
    private readonly weave: Weave,
  ) {}

  /** The lens through which the weave shows this past, until the next call or change. */
  lensFor(past: Past): Lens {
    if (past === undefined) return 'current';

    const gained: number[] = [];
    const lost: number[] = [];
    this.history.differences(this.past, past, (revision, isGained) => {
      if (revision < this.firstUnsorted) (isGained ? gained : lost).push(revision);
    });
    for (let revision = this.firstUnsorted; revision < this.history.length; revision++) {
      if (!this.history.includes(past, revision)) lost.push(revision);
    }
    this.setInBase(gained, true);
    this.setInBase(lost, false);
    this.past = past;
    this.firstUnsorted = this.history.length;
    return 'base';
  }

  /** Takes consecutive revisions together, since they inserted consecutive characters. */
  private setInBase(revisions: readonly number[], isInBase: boolean): void {
    let first: number | undefined;
    revisions.forEach((last, index) => {
      first ??= last;
      if (revisions[index + 1] === last + 1) return;
      this.weave.setInsertInBase(this.effects.inserted(first, last), isInBase);
      for (const span of this.effects.deleted(first, last)) {
        this.weave.setDeleteInBase(span, isInBase);
      }
      first = undefined;
    });
  }
}
