import { type Region, sizeOf } from '../content/region.js';
import type { Range } from '../content/weave/stretches.js';
import type { Moment } from '../ledger/precedence.js';
import { PASSAGE_LENGTH_MIN, RESULT_ITEMS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import { type Cost, costOf } from '../transclusion/cost.js';
import { Needle } from '../transclusion/occurrences.js';
import { type Sharer, sharersOf } from '../transclusion/sharers.js';
import type { Steps } from '../transclusion/steps.js';
import type { TextIndex } from '../transclusion/text-index.js';
import { type Bounded, bounded } from './bounded.js';
import type { Page } from './catalog.js';
import { checkText } from './change-writer.js';
import type { Indexer } from './indexer.js';
import type { Texts } from './texts.js';
import type { WorkReader } from './work-reader.js';

export interface Reference {
  readonly id: number;
  readonly title: string;
  /** How much of the work that was asked about lies in passages which this one has too. */
  readonly sharedLength: number;
  /** Which of the two had their longest passage first. */
  readonly first: number;
}

export interface Occurrences {
  readonly id: number;
  readonly revision: number;
  readonly matches: readonly Range[];
}

export interface Found extends Bounded<Occurrences> {
  /** Which of these works had the text first. */
  readonly first: number | undefined;
}

/** Questions about shared text. Archived works are in no answer. */
export class Searches {
  constructor(
    private readonly index: TextIndex,
    private readonly indexer: Indexer,
    private readonly texts: Texts,
    private readonly works: WorkReader,
  ) {}

  /** The works that share passages with one, the most shared first. */
  references(id: number, lengthMin: number, limit: number): Promise<Bounded<Reference>> {
    this.works.subjectOf(id);
    return this.indexer.search(() => this.findReferences(id, lengthMin, limit));
  }

  /** Every place at which a text stands, by work, ascending. */
  occurrences(text: string, page: Page): Promise<Found> {
    checkText(text);
    if (text === '') throw new Refusal('invalid_argument', 'there is no text to look for');
    return this.indexer.search(() => this.findOccurrences(new Needle(text), page));
  }

  cost(id: number): Promise<Cost> {
    this.works.subjectOf(id);
    return this.indexer.search(() => this.findCost(id));
  }

  private *findReferences(id: number, lengthMin: number, limit: number): Steps<Bounded<Reference>> {
    const sharers = yield* this.sharersOf(id, lengthMin, (other) => this.texts.isListedWork(other));
    const ranked = sharers
      .map(([other, { covered, longest }]) => ({ other, longest, sharedLength: sizeOf(covered) }))
      .sort((a, b) => b.sharedLength - a.sharedLength || a.other - b.other);
    const { items, isCut } = bounded(ranked, limit);
    const own = this.indexed(id);
    const references: Reference[] = [];
    for (const { other, longest, sharedLength } of items) {
      const { title, momentOf } = this.indexed(other);
      const { start, otherStart, length } = longest;
      const isLater = this.texts.isEarlier(
        momentOf(otherStart, length),
        own.momentOf(start, length),
      );
      references.push({ id: other, title: title(), sharedLength, first: isLater ? other : id });
      yield;
    }
    return { items: references, isCut };
  }

  private *findOccurrences(needle: Needle, { after = -1, limit }: Page): Steps<Found> {
    const { length } = needle.symbols;
    const candidates = yield* needle.candidates(this.index, (id) => id > after);
    const items: Occurrences[] = [];
    let earliest: { id: number; moment: Moment } | undefined;
    let room = RESULT_ITEMS_MAX;
    for (const [id, tiles] of [...candidates].sort(([a], [b]) => a - b)) {
      if (!this.texts.isListedWork(id)) continue;
      const starts = yield* needle.startsIn(this.index, id, tiles, room + 1);
      const [firstStart] = starts;
      if (firstStart === undefined) continue;
      // A work's matches are cut only if they alone are too many, so that a next page misses none.
      const overflows = starts.length > room;
      if (items.length === limit || (overflows && items.length > 0)) {
        return { items, isCut: true, first: earliest?.id };
      }
      const { revision, momentOf } = this.indexed(id);
      const moment = momentOf(firstStart, length);
      if (!earliest || this.texts.isEarlier(moment, earliest.moment)) earliest = { id, moment };
      const matches = starts.slice(0, room).map((start) => ({ start, end: start + length }));
      items.push({ id, revision, matches });
      if (overflows) return { items, isCut: true, first: earliest.id };
      room -= matches.length;
    }
    return { items, isCut: false, first: earliest?.id };
  }

  private *findCost(id: number): Steps<Cost> {
    const isListed = (other: number): boolean => this.texts.find(other)?.isArchived === false;
    const sharers = yield* this.sharersOf(id, PASSAGE_LENGTH_MIN, isListed);
    const { work } = this.texts.peek(id);
    const edition = work.at(this.index.textOf(id).revision).edition();
    const regions: Region[] = sharers.map(([, { covered }]) => covered);
    return yield* costOf(edition, regions);
  }

  private *sharersOf(
    id: number,
    lengthMin: number,
    isListed: (other: number) => boolean,
  ): Steps<[number, Sharer][]> {
    const text = this.index.textOf(id);
    const region = [{ start: 0, end: text.length }];
    const verdicts = new Map([[id, false]]);
    const wants = (other: number): boolean => {
      if (!verdicts.has(other)) verdicts.set(other, isListed(other));
      return verdicts.get(other) === true;
    };
    return [...(yield* sharersOf(this.index, { text, region, lengthMin, wants }))];
  }

  /** A work as the index has it, which a write during the search does not change. */
  private indexed(id: number): {
    revision: number;
    title: () => string;
    momentOf: (start: number, length: number) => Moment;
  } {
    const stored = this.texts.peek(id);
    const { revision } = this.index.textOf(id);
    const view = stored.work.at(revision);
    // A passage's edges can be later additions that match by chance, so its middle dates it.
    const momentOf = (start: number, length: number): Moment =>
      this.texts.momentOf(stored, view, start + Math.floor(length / 2));
    return { revision, title: () => view.title(), momentOf };
  }
}
