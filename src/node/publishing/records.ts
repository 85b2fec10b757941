import { type FixedPlace, placeCreation } from '../../content/records/bodies.js';
import type { Version } from '../../content/records/record.js';
import type { Hash } from '../../ledger/hash.js';
import { present } from '../../runtime/invariant.js';
import type { Agenda } from '../../transclusion/agenda.js';
import type { Steps } from '../../transclusion/steps.js';
import type { Replica } from '../replica.js';
import { recordIn, type StoredRecord } from '../stored-record.js';
import type { Filing, RecordIndex } from './record-index.js';

const ID = /^[0-9a-f-]{36}$/;

/** Finds records. Use one at once: after another subject is opened, it may not be the live one. */
export class Records {
  readonly index: RecordIndex;

  constructor(
    private readonly replica: Replica,
    private readonly agenda: Agenda,
  ) {
    this.index = replica.records;
  }

  open(subject: Hash): StoredRecord {
    return present(recordIn(this.replica.library.open(subject, ['record'])));
  }

  /** For reading only. It leaves the cache as it was. */
  peek(subject: Hash): StoredRecord {
    return present(recordIn(this.replica.library.peek(subject)));
  }

  /** Of a document that is not deleted, or of a path. */
  filingOf(owner: Hash, id: string): Filing | undefined {
    const filing = ID.test(id) ? this.index.filings.get(id) : undefined;
    return filing?.owner === owner && filing.rank !== null ? filing : undefined;
  }

  /** With no collection, in any. */
  find(owner: Hash, collection: string | undefined, id: string): StoredRecord | undefined {
    const filing = this.filingOf(owner, id);
    if (filing === undefined) return undefined;
    const isThere = collection === undefined || filing.collection === collection;
    return isThere ? this.open(filing.subject) : undefined;
  }

  at(place: FixedPlace): StoredRecord | undefined {
    return recordIn(this.replica.library.open(placeCreation(place).hash, ['record']));
  }

  schemaOf(owner: Hash, collection: string): Version | undefined {
    return this.at({ type: 'schema', owner, collection })?.record.current;
  }

  /** Lets others be served between the items. */
  inTurns<Item, Result>(items: readonly Item[], read: (item: Item) => Result): Promise<Result[]> {
    function* steps(): Steps<Result[]> {
      const results: Result[] = [];
      for (const item of items) {
        results.push(read(item));
        yield;
      }
      return results;
    }
    return this.agenda.add('list', steps());
  }
}
