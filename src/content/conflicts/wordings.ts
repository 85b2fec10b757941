// Which wordings a stretch has, given the passages that have been found in it.
import type { VersionVector } from '../../reconciliation/version-vector.js';
import { present } from '../../runtime/invariant.js';
import { type Edition, keyOf } from '../edition.js';
import { contains, cutAt, type Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import type { Run } from '../woven-history.js';
import type { Claim } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';

export interface Alternative extends Edition {
  /** The revision at which the stretch read so; `undefined` for the wording that is shown. */
  readonly side: number | undefined;
  /** The last edit that made this wording. */
  readonly edit: number;
}

interface Side {
  readonly revision: number;
  /** Its latest edits of the stretch, among those that its rivals had not seen. */
  readonly latest: readonly number[];
}

/** A side that may have carried on from another. */
interface Heir {
  readonly revision: number;
  /** A side that agreed with the shown one settles another even without a further edit. */
  readonly role: 'shown' | 'agreed' | 'kept';
  /** Whether readers still have these characters, or their like, through it. */
  readonly holds: (run: Run) => boolean;
}

export class Wordings {
  private readonly runs: readonly Run[];
  private readonly edits: readonly number[];
  private readonly passages: readonly Claim[];
  private readonly overlapping: readonly Claim[];
  private readonly keptBefore = new Map<number, VersionVector>();

  constructor(
    private readonly claims: ClaimsInView,
    private readonly lens: Lens,
    range: Range,
  ) {
    this.overlapping = claims.overlapping(range);
    this.passages = this.overlapping.filter(({ kind }) => kind === 'passage');
    // No run may straddle the edge of an agreement, or what it holds would depend on the node.
    const agreements = this.passages.filter(({ agreed }) => agreed.length > 0);
    const parts = cutAt(
      range,
      agreements.map((agreement) => agreement.range),
    );
    this.runs = parts.flatMap((part) => claims.woven.runsIn(part, claims.past));
    const resolves = claims.resolvesIn(range).map(({ revision }) => revision);
    this.edits = [...claims.woven.editsOf(this.runs), ...resolves];
  }

  /** The shown wording, and then each other one of these open passages, once. */
  alternatives(open: readonly Claim[]): Alternative[] {
    const { history } = this.claims.woven;
    const kept = this.keptSides(open);
    const shownSides = open.flatMap(({ shown }) => shown ?? []);
    const others = this.withoutReplaced(kept).map((side) => ({
      ...this.wordingOf(side),
      side,
      edit: this.lastEdit(this.editsBy(side), shownSides) ?? side,
    }));
    others.sort((a, b) => history.compare(a.edit, b.edit) || history.compare(a.side, b.side));

    const keptRevisions = kept.map(({ revision }) => revision);
    const edit = present(this.lastEdit(this.edits, keptRevisions));
    const distinct = new Map<string, Alternative>();
    for (const each of [{ ...this.shownWording(), side: undefined, edit }, ...others]) {
      if (!distinct.has(keyOf(each))) distinct.set(keyOf(each), each);
    }
    return [...distinct.values()];
  }

  /** The sides of these open passages that read just as the shown wording now does. */
  agreeingSides(open: readonly Claim[]): number[] {
    const shown = keyOf(this.shownWording());
    return this.withoutReplaced(this.keptSides(open)).filter(
      (side) => keyOf(this.wordingOf(side)) === shown,
    );
  }

  private shownWording(): Edition {
    const shown = this.runs.filter((run) => this.isInView(run));
    return this.claims.woven.editionOf(shown.map((run) => run.span));
  }

  private wordingOf(side: number): Edition {
    const { woven } = this.claims;
    return woven.wording(this.runs, woven.history.vectorOf([side]));
  }

  /** In an order that is the same on every node. */
  private keptSides(open: readonly Claim[]): Side[] {
    const rivals = new Map<number, number[]>();
    for (const claim of open) {
      for (const side of this.claims.openSidesOf(claim)) {
        rivals.set(side, (rivals.get(side) ?? []).concat(claim.shown ?? []));
      }
    }
    const sides = this.withoutOutgrown([...rivals.keys()]);
    sides.sort((a, b) => this.claims.woven.history.compare(a, b));
    return sides.map((side) => this.sideOf(side, present(rivals.get(side))));
  }

  /**
   * A side that is heard keystroke by keystroke is recorded as often. This drops its earlier states
   * cheaply: those that a later one follows with no claim between them.
   */
  private withoutOutgrown(sides: readonly number[]): number[] {
    const { history } = this.claims.woven;
    const newest = new Set(history.latestOf(sides));
    if (newest.size === sides.length) return [...sides];
    const claimed = this.overlapping.flatMap(({ revision }) => revision ?? []);
    const heirs = Array.from(newest, (revision) => {
      const claims = history.latestOf(claimed.filter((claim) => history.isLe(claim, revision)));
      return { revision, claims };
    });
    const isOutgrown = (side: number): boolean =>
      heirs.some(
        ({ revision, claims }) =>
          history.isLe(side, revision) && claims.every((claim) => history.isLe(claim, side)),
      );
    return sides.filter((side) => newest.has(side) || !isOutgrown(side));
  }

  /**
   * A side can be recorded while its author is still typing, and the later wording then replaces it.
   * Whatever nobody deleted must still be somewhere for that to happen.
   */
  private withoutReplaced(kept: readonly Side[]): number[] {
    const { woven } = this.claims;
    const isShownAt = (run: Run, side: number): boolean =>
      woven.isShown(run, woven.history.vectorOf([side]));
    const isInView = (run: Run): boolean => this.isInView(run);
    const inText = this.passages.flatMap(({ shown, agreed, range }): Heir[] => [
      ...(shown === undefined
        ? []
        : [{ revision: shown, role: 'shown', holds: isInView } as const]),
      ...agreed.map((revision): Heir => {
        const holds = (run: Run): boolean =>
          contains(range, run) ? isShownAt(run, revision) : isInView(run);
        return { revision, role: 'agreed', holds };
      }),
    ]);
    const left = new Set(
      kept.map((side): Side & Heir => ({
        ...side,
        role: 'kept',
        holds: (run) => isShownAt(run, side.revision),
      })),
    );
    for (const side of left) {
      const heirs = [...inText, ...left].filter((heir) => this.carriesOn(heir, side));
      const isSeen = (edit: number): boolean =>
        heirs.some(({ revision }) => woven.history.isLe(edit, revision));
      const isHeld = (run: Run): boolean => heirs.some(({ holds }) => holds(run));
      if (side.latest.every(isSeen) && this.survives(side, isHeld)) left.delete(side);
    }
    return Array.from(left, ({ revision }) => revision);
  }

  /** Whether an heir has seen an edit of a side as part of its own text, and not as an alternative. */
  private carriesOn({ revision, role }: Heir, side: Side): boolean {
    const { history } = this.claims.woven;
    if (revision === side.revision) return role === 'agreed';
    const isOwn = (edit: number): boolean =>
      history.isLe(edit, revision) && !history.includes(this.keptIn(revision), edit);
    const isLater = (edit: number): boolean =>
      history.isLe(edit, revision) && !history.isLe(edit, side.revision);
    return side.latest.some(isOwn) && (role === 'agreed' || this.edits.some(isLater));
  }

  /** All that the alternatives which a revision knew of had seen. */
  private keptIn(revision: number): VersionVector {
    const { history } = this.claims.woven;
    const isKnown = (passage: Claim): boolean =>
      passage.revision !== undefined && history.isLe(passage.revision, revision);
    const past =
      this.keptBefore.get(revision) ??
      history.vectorOf(this.passages.filter(isKnown).flatMap(({ kept }) => kept));
    this.keptBefore.set(revision, past);
    return past;
  }

  private survives({ revision }: Side, isHeld: (run: Run) => boolean): boolean {
    const { woven, past } = this.claims;
    const own = woven.history.vectorOf([revision]);
    const wasDeleted = ({ fate }: Run): boolean =>
      woven.fates
        .eventsOf(fate)
        .some((at) => !at.revives && !at.isClaimed && woven.history.includes(past, at.revision));
    return this.runs.every((run) => !woven.isShown(run, own) || isHeld(run) || wasDeleted(run));
  }

  private isInView({ span }: Run): boolean {
    return this.claims.woven.weave.shows(this.lens, span.start);
  }

  private sideOf(revision: number, rivals: readonly number[]): Side {
    const { history } = this.claims.woven;
    const seen = history.vectorOf(rivals);
    const own = this.editsBy(revision).filter((edit) => !history.includes(seen, edit));
    return { revision, latest: history.latestOf(own) };
  }

  private editsBy(side: number): number[] {
    return this.edits.filter((edit) => this.claims.woven.history.isLe(edit, side));
  }

  /** The last of some edits; if possible, one that none of the rivals has seen. */
  private lastEdit(edits: readonly number[], rivals: readonly number[]): number | undefined {
    const { history } = this.claims.woven;
    const seen = history.vectorOf(rivals);
    const inView = edits.filter((edit) => history.includes(this.claims.past, edit));
    const own = inView.filter((edit) => !history.includes(seen, edit));
    return history.latestOf(own.length > 0 ? own : inView).at(-1);
  }
}
