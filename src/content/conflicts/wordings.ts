// Which wordings a stretch has, given the passages that have been found in it.
import { present } from '../../runtime/invariant.js';
import type { Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import type { Run } from '../woven-history.js';
import type { Claim } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';

export interface Alternative {
  readonly text: string;
  /** The revision at which the stretch read so; `undefined` for the wording that is shown. */
  readonly side: number | undefined;
  /** The last edit that made this wording. */
  readonly edit: number;
}

interface Side {
  readonly revision: number;
  /** Its latest edits of the stretch, among those that its rival had not seen. */
  readonly latest: readonly number[];
}

/** A side that may have carried on from another. */
interface Heir extends Side {
  /** False for a side that agreed with the shown one, which settles it without a further edit. */
  readonly mustBeLater: boolean;
  readonly holds: (run: Run) => boolean;
}

export class Wordings {
  private readonly runs: readonly Run[];
  private readonly edits: readonly number[];
  private readonly passages: readonly Claim[];

  constructor(
    private readonly claims: ClaimsInView,
    private readonly lens: Lens,
    range: Range,
  ) {
    this.runs = claims.woven.runsIn(range, claims.past);
    this.edits = [...claims.woven.editsOf(this.runs), ...claims.resolvesIn(range)];
    this.passages = claims.overlapping(range).filter(({ kind }) => kind === 'passage');
  }

  /** The shown wording, and then each other one of these open passages, once. */
  alternatives(open: readonly Claim[]): Alternative[] {
    const { history, weave } = this.claims.woven;
    const kept = this.keptSides(open);
    const shownSides = open.flatMap(({ shown }) => shown ?? []);
    const others = this.withoutReplaced(kept).map(({ revision }) => ({
      text: this.claims.woven.wording(this.runs, history.vectorOf([revision])),
      side: revision,
      edit: this.lastEdit(this.editsBy(revision), shownSides) ?? revision,
    }));
    others.sort((a, b) => history.compare(a.edit, b.edit) || history.compare(a.side, b.side));

    const shownRuns = this.runs.filter((run) => this.isInView(run));
    const text = shownRuns.map((run) => weave.textOf(run.span)).join('');
    const edit = present(
      this.lastEdit(
        this.edits,
        kept.map(({ revision }) => revision),
      ),
    );
    const byText = new Map<string, Alternative>([[text, { text, side: undefined, edit }]]);
    for (const other of others) if (!byText.has(other.text)) byText.set(other.text, other);
    return [...byText.values()];
  }

  /** In an order that is the same on every node. */
  private keptSides(open: readonly Claim[]): Side[] {
    const rivals = new Map<number, number[]>();
    for (const claim of open) {
      for (const side of this.claims.openSidesOf(claim)) {
        rivals.set(side, (rivals.get(side) ?? []).concat(claim.shown ?? []));
      }
    }
    const sides = Array.from(rivals, ([side, shown]) => this.sideOf(side, shown));
    return sides.sort((a, b) => this.claims.woven.history.compare(a.revision, b.revision));
  }

  /**
   * A side can be recorded while its author is still typing, and the later wording then replaces it.
   * Whatever nobody deleted must still be somewhere for that to happen.
   */
  private withoutReplaced(kept: readonly Side[]): Side[] {
    const { woven } = this.claims;
    const heirOf = (side: Side, mustBeLater: boolean): Heir => {
      const past = woven.history.vectorOf([side.revision]);
      return { ...side, mustBeLater, holds: (run) => woven.isShown(run, past) };
    };
    const shown = this.sidesOf(this.passages.flatMap((passage) => passage.shown ?? []));
    const agreed = this.sidesOf(this.passages.flatMap((passage) => passage.agreed));
    const inText = [
      ...shown.map((side) => ({
        ...side,
        mustBeLater: true,
        holds: (run: Run) => this.isInView(run),
      })),
      ...agreed.map((side) => heirOf(side, false)),
    ];

    const left = new Set(kept.map((side) => heirOf(side, true)));
    for (const side of left) {
      const heirs = [...inText, ...left].filter((heir) => this.carriesOn(heir, side));
      const isSeen = (edit: number): boolean =>
        heirs.some(({ revision }) => woven.history.isLe(edit, revision));
      const isHeld = (run: Run): boolean => heirs.some((heir) => heir.holds(run));
      if (side.latest.every(isSeen) && this.survives(side, isHeld)) left.delete(side);
    }
    return [...left];
  }

  /** Whether an heir has seen an edit of a side as part of its own text, and not as an alternative. */
  private carriesOn(heir: Heir, side: Side): boolean {
    const { history } = this.claims.woven;
    const isListedBy = (passage: Claim, edit: number): boolean =>
      passage.revision !== undefined &&
      history.isLe(passage.revision, heir.revision) &&
      passage.kept.some((kept) => history.isLe(edit, kept));
    const isOwn = (edit: number): boolean =>
      history.isLe(edit, heir.revision) &&
      !this.passages.some((passage) => isListedBy(passage, edit));
    if (!side.latest.some(isOwn)) return false;
    return !heir.mustBeLater || heir.latest.some((edit) => !history.isLe(edit, side.revision));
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

  private sidesOf(revisions: readonly number[]): Side[] {
    return Array.from(new Set(revisions), (revision) => this.sideOf(revision, []));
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
