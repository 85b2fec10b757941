// The strings of documents, as the index of shared text takes them.
import { STAND_IN } from '../../content/element.js';
import { draftCreation } from '../../content/drafting.js';
import { decodeData, eachString } from '../../content/records/data.js';
import type { Version } from '../../content/records/record.js';
import { Work } from '../../content/work.js';
import { present } from '../../runtime/invariant.js';
import type { Applied } from '../library.js';
import type { Replica } from '../replica.js';
import { recordIn } from '../stored-record.js';
import type { Filing } from './record-index.js';

/** The index knows a document by this plus its serial. No work's id comes near it. */
const FIRST_HOLDER = 2 ** 52 + 2 ** 51;

export function isRecordHolder(id: number): boolean {
  return id > FIRST_HOLDER;
}

export function holderOf({ serial }: Pick<Filing, 'serial'>): number {
  return FIRST_HOLDER + serial;
}

export class RecordTexts {
  /** A long text is indexed in steps, each of which must be given the same work. */
  private last: { holder: number; revision: number | undefined; work: Work } | undefined;

  constructor(private readonly replica: Replica) {}

  filingOf(holder: number): Filing | undefined {
    return isRecordHolder(holder)
      ? this.replica.records.withSerial(holder - FIRST_HOLDER)
      : undefined;
  }

  /** The holder whose text a change may have altered. */
  revisedBy(applied: Applied | undefined): number | undefined {
    const stored = recordIn(applied);
    if (stored?.record.place.type !== 'document' || stored.record.isJustLabelled) return undefined;
    return holderOf(present(this.replica.records.filings.get(stored.id)));
  }

  /** The served version's strings, as a work of one revision. */
  workOf(holder: number): Work {
    const { subject } = present(this.filingOf(holder));
    const { current } = present(recordIn(this.replica.library.peek(subject))).record;
    if (this.last?.holder === holder && this.last.revision === current?.revision)
      return this.last.work;
    const work = new Work(() => subject);
    work.apply({ writer: 0, counter: 0 }, present(work.check([], draftCreation(textOf(current)))));
    this.last = { holder, revision: current?.revision, work };
    return work;
  }
}

/** No passage runs through a stand-in, so none runs from one string into the next. */
function textOf(version: Version | undefined): string {
  const strings: string[] = [];
  if (version !== undefined) eachString(decodeData(version.data), (text) => strings.push(text));
  // Through UTF-8, which has no lone surrogates.
  return Buffer.from(strings.join(STAND_IN)).toString();
}
