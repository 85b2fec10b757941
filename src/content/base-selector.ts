import { VersionVector } from '../reconciliation/version-vector.js';
import { type Extent, pushSpan, type Span } from './weave/stretches.js';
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
    const gained: Span[] = [];
    const lost: Span[] = [];
    if (this.firstUnsorted > 0) {
      history.differences(this.base.past, past, (revision, isGained) => {
        if (revision < this.firstUnsorted) pushSpan(isGained ? gained : lost, revision, 1);
      });
    }
    for (let first = this.firstUnsorted; first < history.length;) {
      const end = history.endOfAlike(past, first);
      if (!history.includes(past, first)) pushSpan(lost, first, end - first);
      // A revive was put into the base with the outcome that it has in the current text.
      else if (fates.hasRevives) pushSpan(gained, first, end - first);
      first = end;
    }
    this.base = base;
    this.firstUnsorted = history.length;
    this.setInBase(gained, true);
    this.setInBase(lost, false);
    for (const span of this.reworded) this.refresh(span);
    this.reworded = [];
    for (const rewording of base.rewordings) this.reword(rewording);
  }

  /** Consecutive revisions go together, since they inserted consecutive characters. */
  private setInBase(revisions: readonly Span[], isInBase: boolean): void {
    const { effects, weave } = this.woven;
    for (const { start: first, length } of revisions) {
      const last = first + length - 1;
      weave.setInsertInBase(effects.inserted(first, last), isInBase);
      for (const span of effects.altered(first, last)) this.refresh(span);
    }
  }

  private refresh(span: Span): void {
    const { fates, weave } = this.woven;
    const { past } = this.base;
    const end = span.start + span.length;
    for (let start = span.start; start < end;) {
      const isDeleted = fates.isDeleted(fates.fateOf(start), past);
      let next = start + 1;
      // Judging a fate takes as long as it has events, so a stretch that shares one is judged once.
      for (; next < end; next++) {
        const fate = fates.fateOf(next);
        if (fate !== fates.fateOf(next - 1) && fates.isDeleted(fate, past) !== isDeleted) break;
      }
      weave.setDeletedInBase({ start, length: next - start }, isDeleted);
      start = next;
    }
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
