import { VersionVector } from '../reconciliation/version-vector.js';
import { eachStreak } from './effects.js';
import type { Extent, Span } from './weave/stretches.js';
import type { WovenHistory } from './woven-history.js';

/** A stretch that is to read as it did at one revision. */
export interface Rewording extends Extent {
  readonly shown: number;
}

/** An earlier state, or one with passages in it. */
export interface Base {
  readonly past: VersionVector;
  /** A later one prevails over an earlier one. */
  readonly rewordings: readonly Rewording[];
}

/**
 * Turns the weave's base to some state. The base stays where it was last put, so the cost is that
 * of the changes between two states, and a long run of edits on one branch stays cheap.
 */
export class BaseSelector {
  /** The weave's base holds this, and every revision from `firstUnsorted` on. */
  private base: Base = { past: VersionVector.EMPTY, rewordings: [] };
  private firstUnsorted = 0;
  private reworded: Span[] = [];

  constructor(private readonly woven: WovenHistory) {}

  /** It holds until the next call or change. */
  turnTo(base: Base): void {
    const { history, fates } = this.woven;
    if (base === this.base && this.firstUnsorted === history.length) return;

    const { past } = base;
    const gained: number[] = [];
    const lost: number[] = [];
    history.differences(this.base.past, past, (revision, isGained) => {
      if (revision < this.firstUnsorted) (isGained ? gained : lost).push(revision);
    });
    for (let revision = this.firstUnsorted; revision < history.length; revision++) {
      if (!history.includes(past, revision)) lost.push(revision);
      // A revive was put into the base with the outcome that it has in the current text.
      else if (fates.hasRevives) gained.push(revision);
    }
    this.base = base;
    this.firstUnsorted = history.length;
    this.setInBase(gained, true);
    this.setInBase(lost, false);
    for (const span of this.reworded) this.refresh(span);
    this.reworded = [];
    for (const rewording of base.rewordings) this.reword(rewording);
  }

  private setInBase(revisions: readonly number[], isInBase: boolean): void {
    const { effects, weave } = this.woven;
    eachStreak(revisions, (first, last) => {
      weave.setInsertInBase(effects.inserted(first, last), isInBase);
      for (const span of effects.altered(first, last)) this.refresh(span);
    });
  }

  private refresh(span: Span): void {
    const { fates, weave } = this.woven;
    const parts = fates.split(span);
    const states = parts.map(({ fate }) => fates.isDeleted(fate, this.base.past));
    let start = span.start;
    parts.forEach((part, index) => {
      if (states[index + 1] === states[index]) return;
      const end = part.start + part.length;
      weave.setDeletedInBase({ start, length: end - start }, states[index] === true);
      start = end;
    });
  }

  private reword(rewording: Rewording): void {
    const { history, weave } = this.woven;
    const shown = history.vectorOf([rewording.shown]);
    for (const run of this.woven.runsIn(weave.rangeOf(rewording), this.base.past)) {
      weave.setDeletedInBase(run.span, !this.woven.isShown(run, shown));
      this.reworded.push(run.span);
    }
  }
}
