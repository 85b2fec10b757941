import type { Edition } from '../content/edition.js';
import type { Element } from '../content/element.js';
import { editionOfEntries } from '../content/entries.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import type { Moment } from '../ledger/precedence.js';
import { COMPARED_LENGTH_MAX, RESULT_ITEMS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Agenda } from '../transclusion/agenda.js';
import { eachCommonRun, type Run } from '../transclusion/common-runs.js';
import { equalPairs, type Pair, sharedPositions } from '../transclusion/comparison.js';
import type { Steps } from '../transclusion/steps.js';
import { symbolsOf, symbolsOfPair } from '../transclusion/symbols.js';
import { type Bounded, bounded } from './bounded.js';
import type { StoredWork } from './stored-work.js';
import type { Texts } from './texts.js';
import type { WorkReader } from './work-reader.js';

export interface SharedRun extends Run {
  readonly text: string;
  /** Which of the two works had it first. */
  readonly first: number;
}

export interface RunQuery {
  readonly lengthMin: number;
  /** Only runs that hold this text are listed. */
  readonly filter: string;
  readonly limit: number;
}

interface Compared {
  readonly id: number;
  readonly stored: StoredWork;
  readonly view: WorkView;
}

/** Compares two works, as they are when the comparison's turn comes. */
export class Comparisons {
  constructor(
    private readonly works: WorkReader,
    private readonly texts: Texts,
    private readonly agenda: Agenda,
  ) {}

  /** The longest first. No two overlap in either work. */
  runs(a: number, b: number, query: RunQuery): Promise<Bounded<SharedRun>> {
    return this.compare([a, b], this.findRuns(a, b, query));
  }

  /** The positions of one work that lie in a run which another has too. */
  positions(a: number, b: number, lengthMin: number): Promise<Bounded<Range>> {
    return this.compare(
      [a, b],
      this.findPositions(a, () => this.works.edition(b), lengthMin),
    );
  }

  positionsOf(id: number, element: Element): Promise<Bounded<Range>> {
    // After a hole, a text of several characters stays one element.
    const edition = editionOfEntries([[1, element]]);
    return this.compare(
      [id],
      this.findPositions(id, () => edition, 1),
    );
  }

  pairs(a: number, b: number, isOnto: boolean): Promise<Bounded<Pair>> {
    return this.compare([a, b], this.findPairs(a, b, isOnto));
  }

  private compare<Result>(ids: readonly number[], steps: Steps<Result>): Promise<Result> {
    for (const id of ids) this.open(id);
    return this.agenda.add('compare', steps);
  }

  private *findRuns(idA: number, idB: number, query: RunQuery): Steps<Bounded<SharedRun>> {
    const [a, b] = [this.open(idA), this.open(idB)];
    const [symbolsA, symbolsB] = yield* symbolsOfPair(a.view.edition(), b.view.edition());
    const textOf = ({ start, length }: Run): string =>
      a.view.edition({ start, end: start + length }).text;
    const filterLength = symbolsOf(query.filter).length;
    const found: Run[] = [];
    yield* eachCommonRun(symbolsA, symbolsB, Math.max(query.lengthMin, filterLength), (run) => {
      if (filterLength === 0 || textOf(run).includes(query.filter)) found.push(run);
      return found.length <= query.limit;
    });

    const { items, isCut } = bounded(found, query.limit);
    const runs: SharedRun[] = [];
    for (const run of items.sort((x, y) => y.length - x.length || x.start - y.start)) {
      const middleIn = ({ stored, view }: Compared, start: number): Moment =>
        this.texts.momentOf(stored, view, start + Math.floor(run.length / 2));
      const isLater = this.texts.isEarlier(middleIn(b, run.otherStart), middleIn(a, run.start));
      runs.push({ ...run, text: textOf(run), first: isLater ? b.id : a.id });
      yield;
    }
    return { items: runs, isCut };
  }

  private *findPositions(
    id: number,
    other: () => Edition,
    lengthMin: number,
  ): Steps<Bounded<Range>> {
    const [a, b] = yield* symbolsOfPair(this.open(id).view.edition(), other());
    return bounded(yield* sharedPositions(a, b, lengthMin), RESULT_ITEMS_MAX);
  }

  private *findPairs(idA: number, idB: number, isOnto: boolean): Steps<Bounded<Pair>> {
    const [a, b] = yield* symbolsOfPair(
      this.open(idA).view.edition(),
      this.open(idB).view.edition(),
    );
    return bounded(yield* equalPairs(a, b, isOnto, RESULT_ITEMS_MAX + 1), RESULT_ITEMS_MAX);
  }

  private open(id: number): Compared {
    const stored = this.works.open(id);
    const view = stored.work.view();
    if (view.length() <= COMPARED_LENGTH_MAX) return { id, stored, view };
    const limit = `the limit for a comparison is ${COMPARED_LENGTH_MAX}; work_find_refs has none`;
    throw new Refusal('invalid_argument', `work ${id} has ${view.length()} code points; ${limit}`);
  }
}
