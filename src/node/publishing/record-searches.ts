import { type Permit, reaches } from '../../access/organisation/permits.js';
import { WORKS } from '../../content/records/bodies.js';
import { recordIdOf } from '../../content/records/record.js';
import type { Hash } from '../../ledger/hash.js';
import { Refusal } from '../../runtime/refusal.js';
import { Needle } from '../../transclusion/occurrences.js';
import { sharersOf } from '../../transclusion/sharers.js';
import type { Steps } from '../../transclusion/steps.js';
import { symbolsOf } from '../../transclusion/symbols.js';
import type { TextIndex } from '../../transclusion/text-index.js';
import { type Bounded, bounded } from '../bounded.js';
import { checkText } from '../change-writer.js';
import type { Indexer } from '../indexer.js';
import type { Texts } from '../texts.js';
import type { Shows } from '../viewer.js';
import type { Filing } from './record-index.js';
import { isRecordHolder } from './record-texts.js';
import type { Records } from './records.js';

/** Whose documents, and which works, a search may find. */
export interface Sight {
  /** Any one of them will do. */
  readonly permitsOn: (filing: Filing) => readonly Permit[];
  readonly showsWork: Shows;
}

export interface Hit {
  /** `undefined` for a work. */
  readonly owner: Hash | undefined;
  readonly collection: string;
  readonly id: string;
  /** How much of what was looked for it has, in code points. */
  readonly sharedLength: number;
}

export interface RecordSearchesOptions {
  readonly index: TextIndex;
  readonly indexer: Indexer;
  readonly texts: Texts;
  readonly records: Records;
}

/** Finds shared text among documents and works alike. The most shared come first. */
export class RecordSearches {
  constructor(private readonly options: RecordSearchesOptions) {}

  /** Those that have a text. */
  occurrences(text: string, limit: number, sight: Sight): Promise<Bounded<Hit>> {
    checkText(text);
    if (text === '') throw new Refusal('invalid_argument', 'there is no text to look for');
    return this.options.indexer.search(() => this.findOccurrences(text, limit, sight));
  }

  /** Those that share passages with a work, or with a document, which must itself be in sight. */
  references(
    holder: number,
    lengthMin: number,
    limit: number,
    sight: Sight,
  ): Promise<Bounded<Hit>> {
    return this.options.indexer.search(() => this.findReferences(holder, lengthMin, limit, sight));
  }

  private *findOccurrences(text: string, limit: number, sight: Sight): Steps<Bounded<Hit>> {
    const { index } = this.options;
    const needle = yield* Needle.of(symbolsOf(text));
    const lengths = new Map<number, number>();
    for (const [holder, tiles] of yield* needle.candidates(index, this.judge(sight))) {
      const starts = yield* needle.startsIn(index, holder, tiles, 1);
      if (starts.length > 0) lengths.set(holder, needle.symbols.length);
      yield;
    }
    return yield* this.ranked(lengths, limit);
  }

  private *findReferences(
    own: number,
    lengthMin: number,
    limit: number,
    sight: Sight,
  ): Steps<Bounded<Hit>> {
    const { index } = this.options;
    const isShown = this.judge(sight);
    if (isRecordHolder(own) && !isShown(own))
      throw new Refusal('not_authorized', 'its text may not be read');
    const text = index.textOf(own);
    const wants = (holder: number): boolean => holder !== own && isShown(holder);
    const sharers = yield* sharersOf(index, {
      text,
      region: [{ start: 0, end: text.length }],
      lengthMin,
      wants,
    });
    return yield* this.ranked(
      new Map([...sharers].map(([holder, { size }]) => [holder, size])),
      limit,
    );
  }

  private *ranked(lengths: ReadonlyMap<number, number>, limit: number): Steps<Bounded<Hit>> {
    const hits: Hit[] = [];
    for (const [holder, sharedLength] of lengths) {
      const {
        owner,
        collection = WORKS,
        subject,
      } = this.options.texts.ofRecords.filingOf(holder) ?? {};
      hits.push({
        owner,
        collection,
        id: subject === undefined ? String(holder) : recordIdOf(subject),
        sharedLength,
      });
      yield;
    }
    return bounded(
      hits.sort((a, b) => b.sharedLength - a.sharedLength || (a.id < b.id ? -1 : 1)),
      limit,
    );
  }

  private judge(sight: Sight): (holder: number) => boolean {
    const verdicts = new Map<number, boolean>();
    return (holder) => {
      const verdict = verdicts.get(holder) ?? this.isInSight(holder, sight);
      verdicts.set(holder, verdict);
      return verdict;
    };
  }

  /** The index holds the served version whole, so a reader must be able to read just that. */
  private isInSight(holder: number, { permitsOn, showsWork }: Sight): boolean {
    const { index, texts, records } = this.options;
    const filing = texts.ofRecords.filingOf(holder);
    if (filing === undefined) return texts.listed(holder, showsWork)?.kind === 'work';
    if (filing.rank === null) return false;
    return permitsOn(filing).some((permit) => {
      if (!reaches(permit, 'read') || permit.filterExpr !== null) return false;
      if (permit.labelFilter === null) return true;
      const { record } = records.peek(filing.subject);
      return (
        record.targetOf(permit.labelFilter) === record.current && !index.pendingIds.has(holder)
      );
    });
  }
}
