import type { Range } from '../content/weave/stretches.js';
import type { Moment } from '../ledger/precedence.js';
import { PASSAGE_LENGTH_MIN, RESULT_ITEMS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import { type Cost, costOf, Shares } from '../transclusion/cost.js';
import { Needle } from '../transclusion/occurrences.js';
import { DATED_PLACES_MAX, type Query, type Sharer, sharersOf } from '../transclusion/sharers.js';
import type { Steps } from '../transclusion/steps.js';
import { symbolsOf } from '../transclusion/symbols.js';
import type { TextIndex } from '../transclusion/text-index.js';
import { type Bounded, bounded } from './bounded.js';
import type { Page } from './catalog.js';
import { checkText } from './change-writer.js';
import type { Indexer } from './indexer.js';
import type { Texts } from './texts.js';
import type { Shows } from './viewer.js';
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

export interface SharedCost extends Cost {
  readonly sharerCount: number;
}

/** A work as the index has it, which a write during the search does not change. */
interface Indexed {
  readonly revision: number;
  readonly title: () => string;
  /** When it first had a passage of some length, which it has at these places. */
  readonly since: (places: readonly number[], length: number) => Moment;
}

/** Questions about shared text. Works that are archived, or not to be shown, are in no answer. */
export class Searches {
  constructor(
    private readonly index: TextIndex,
    private readonly indexer: Indexer,
    private readonly texts: Texts,
    private readonly works: WorkReader,
  ) {}

  /** The works that share passages with one, the most shared first. */
  references(
    id: number,
    lengthMin: number,
    limit: number,
    shows: Shows,
  ): Promise<Bounded<Reference>> {
    this.works.subjectOf(id);
    return this.indexer.search(() => this.findReferences(id, lengthMin, limit, shows));
  }

  /** Every place at which a text stands, by work, ascending. */
  occurrences(text: string, page: Page, shows: Shows): Promise<Found> {
    checkText(text);
    if (text === '') throw new Refusal('invalid_argument', 'there is no text to look for');
    return this.indexer.search(() => this.findOccurrences(text, page, shows));
  }

  cost(id: number, shows: Shows): Promise<SharedCost> {
    this.works.subjectOf(id);
    return this.indexer.search(() => this.findCost(id, shows));
  }

  private *findReferences(
    id: number,
    lengthMin: number,
    limit: number,
    shows: Shows,
  ): Steps<Bounded<Reference>> {
    const wants = (other: number): boolean => this.texts.listed(other, shows)?.kind === 'work';
    const sharers = yield* this.sharersOf(id, { lengthMin, wants });
    const ranked = sharers.sort(([idA, a], [idB, b]) => b.size - a.size || idA - idB);
    const { items, isCut } = bounded(ranked, limit);
    const own = this.indexed(id);
    const references: Reference[] = [];
    for (const [other, { size, sample }] of items) {
      const needle = yield* Needle.of(sample.symbols);
      const places = yield* needle.startsIn(this.index, other, sample.tiles, DATED_PLACES_MAX);
      const { title, since } = this.indexed(other);
      const isLater = this.texts.isEarlier(
        since(places, lengthMin),
        own.since(sample.places, lengthMin),
      );
      references.push({
        id: other,
        title: title(),
        sharedLength: size,
        first: isLater ? other : id,
      });
    }
    return { items: references, isCut };
  }

  private *findOccurrences(text: string, { after = -1, limit }: Page, shows: Shows): Steps<Found> {
    const needle = yield* Needle.of(symbolsOf(text));
    const { length } = needle.symbols;
    const candidates = yield* needle.candidates(this.index, (id) => id > after);
    const items: Occurrences[] = [];
    let earliest: { id: number; moment: Moment } | undefined;
    let room = RESULT_ITEMS_MAX;
    for (const [id, tiles] of [...candidates].sort(([a], [b]) => a - b)) {
      if (this.texts.listed(id, shows)?.kind !== 'work') continue;
      const starts = yield* needle.startsIn(this.index, id, tiles, room + 1);
      if (starts.length === 0) continue;
      // A work's matches are cut only if they alone are too many, so that a next page misses none.
      const overflows = starts.length > room;
      if (items.length === limit || (overflows && items.length > 0)) {
        return { items, isCut: true, first: earliest?.id };
      }
      const { revision, since } = this.indexed(id);
      const moment = since(starts.slice(0, DATED_PLACES_MAX), length);
      if (!earliest || this.texts.isEarlier(moment, earliest.moment)) earliest = { id, moment };
      const matches = starts.slice(0, room).map((start) => ({ start, end: start + length }));
      items.push({ id, revision, matches });
      if (overflows) return { items, isCut: true, first: earliest.id };
      room -= matches.length;
    }
    return { items, isCut: false, first: earliest?.id };
  }

  private *findCost(id: number, shows: Shows): Steps<SharedCost> {
    const shares = new Shares();
    const sharers = yield* this.sharersOf(id, {
      lengthMin: PASSAGE_LENGTH_MIN,
      wants: (other) => this.texts.listed(other, shows) !== undefined,
      covered: (ranges) => shares.add(ranges),
    });
    const { work } = this.texts.peek(id);
    const edition = work.at(this.index.textOf(id).revision).edition();
    return { ...(yield* costOf(edition, shares)), sharerCount: sharers.length };
  }

  private *sharersOf(id: number, query: Omit<Query, 'text' | 'region'>): Steps<[number, Sharer][]> {
    const text = this.index.textOf(id);
    const region = [{ start: 0, end: text.length }];
    const verdicts = new Map([[id, false]]);
    const wants = (other: number): boolean => {
      if (!verdicts.has(other)) verdicts.set(other, query.wants(other));
      return verdicts.get(other) === true;
    };
    return [...(yield* sharersOf(this.index, { ...query, text, region, wants }))];
  }

  private indexed(id: number): Indexed {
    const { texts } = this;
    const stored = texts.peek(id);
    const { revision } = this.index.textOf(id);
    const view = stored.work.at(revision);
    // A passage's edges can be later additions that match by chance, so its middle dates it.
    const since: Indexed['since'] = (places, length) =>
      places
        .map((place) => texts.momentOf(stored, view, place + Math.floor(length / 2)))
        .reduce((a, b) => (a.hash !== b.hash && texts.isEarlier(b, a) ? b : a));
    return { revision, title: () => view.title(), since };
  }
}
