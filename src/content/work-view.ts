import type { Past } from '../reconciliation/history.js';
import type { Quote } from './assertions.js';
import type { Base, BaseSelector, Rewording } from './base-selector.js';
import type { Noted } from './character-notes.js';
import { indexAfter } from './code-points.js';
import type { Claims, Passage } from './conflicts/claims.js';
import { ClaimsInView } from './conflicts/claims-in-view.js';
import { type Conflict, conflictsIn } from './conflicts/conflicts.js';
import type { Edition, Placed } from './edition.js';
import type { Range, Span } from './weave/stretches.js';
import type { Lens } from './weave/weave.js';
import type { WovenHistory } from './woven-history.js';

const TITLE_LENGTH_MAX = 60;
/** A text in more pieces is put together once, however many read it. */
const QUICK_SPANS_MAX = 512;

export interface WorkParts {
  readonly woven: WovenHistory;
  readonly claims: Claims;
  readonly selector: BaseSelector;
}

/** A stretch of the text that one revision inserted. */
export interface Attribution {
  readonly start: number;
  readonly end: number;
  readonly revision: number;
}

/** One state of a work as readers have it: each passage shows one wording. */
export class WorkView {
  /** The history's length, if these were all its heads when the view was made. */
  private readonly currentAt: number | undefined;
  private knownEdition: Edition | undefined;
  private knownBase: Base | undefined;
  private knownConflicts: readonly Conflict[] | undefined;

  constructor(
    readonly parts: WorkParts,
    readonly heads: readonly number[],
    /** Those between the heads. A change that follows this state records them. */
    readonly passages: readonly (Passage & Rewording)[],
    private readonly rewordings: readonly Rewording[] = passages,
  ) {
    const { history } = parts.woven;
    this.currentAt = history.pastOf(heads) === undefined ? history.length : undefined;
  }

  get past(): Past {
    return this.currentAt === this.parts.woven.history.length ? undefined : this.base.past;
  }

  /** Through it the weave shows this state, until another view is used or a change is applied. */
  lens(): Lens {
    if (this.past === undefined && this.rewordings.length === 0) return 'current';
    this.parts.selector.turnTo(this.base);
    return 'base';
  }

  /** In code points. */
  length(): number {
    return this.parts.woven.weave.length(this.lens());
  }

  text(): string {
    return this.parts.woven.weave.text(this.lens(), 0, this.length());
  }

  /** All of it, or a range that lies in it. */
  edition(range?: Range): Edition {
    if (range === undefined && this.knownEdition !== undefined) return this.knownEdition;
    const spans = this.spansIn(range ?? this.whole());
    const edition = this.parts.woven.editionOf(spans);
    if (range === undefined && spans.length > QUICK_SPANS_MAX) this.knownEdition = edition;
    return edition;
  }

  /** Offsets count from the start of the range. */
  elements(range = this.whole()): Placed[] {
    const { woven } = this.parts;
    return woven.elements.count === 0 ? [] : woven.elementsOf(this.spansIn(range));
  }

  /** Offsets count from the start of the range. */
  quotes(range = this.whole()): Noted<Quote>[] {
    const { quotes } = this.parts.woven;
    return quotes.count === 0 ? [] : quotes.along(this.spansIn(range));
  }

  whole(): Range {
    return { start: 0, end: this.length() };
  }

  /** The start of the first line. */
  title(): string {
    // One more than fits, to see whether a carriage return at the cut ends the line.
    const length = Math.min(this.length(), TITLE_LENGTH_MAX + 1);
    const line = this.parts.woven.weave.text(this.lens(), 0, length).split(/\r?\n/, 1).join('');
    return line.slice(0, indexAfter(line, 0, TITLE_LENGTH_MAX));
  }

  spansIn({ start, end }: Range): Span[] {
    return this.parts.woven.weave.spans(this.lens(), start, end - start);
  }

  /** Up to `limit` stretches of a range that lies in the text. */
  attribution(range: Range, limit: number): Attribution[] {
    const stretches: { start: number; end: number; revision: number }[] = [];
    let end = range.start;
    for (const span of this.spansIn(range)) {
      if (stretches.length > limit) break;
      this.parts.woven.eachInsert(span, ({ length }, revision) => {
        const last = stretches.at(-1);
        end += length;
        if (last?.revision === revision) last.end = end;
        else stretches.push({ start: end - length, end, revision });
      });
    }
    return stretches.slice(0, limit);
  }

  claims(): ClaimsInView {
    return new ClaimsInView(this.parts.woven, this.parts.claims, this.past, this.passages);
  }

  conflicts(): readonly Conflict[] {
    return (this.knownConflicts ??= conflictsIn(this.claims(), this.lens()));
  }

  /** The same state with one more stretch reworded, for making the resolve that does so. */
  reworded(rewording: Rewording): WorkView {
    return new WorkView(this.parts, this.heads, this.passages, [...this.rewordings, rewording]);
  }

  private get base(): Base {
    const { history } = this.parts.woven;
    return (this.knownBase ??= { past: history.vectorOf(this.heads), rewordings: this.rewordings });
  }
}
