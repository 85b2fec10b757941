import { decodeAssertions } from '../content/assertions.js';
import type { CheckedChange } from '../content/checking.js';
import { Work } from '../content/work.js';
import type { Change, ChangeFields } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { Carrier } from '../ledger/segment.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { DamageError } from '../storage/store.js';
import type { CatalogEntry } from './catalog.js';

/** A change in memory takes about this many times its weight. */
const TAIL_BYTES_PER_WEIGHT = 3;
const ESTIMATED_BYTES_OF_EMPTY_WORK = 4096;

type Content = Pick<ChangeFields, 'writer' | 'counter' | 'body'>;

/** A work in memory, together with its log on disk. */
export class StoredWork {
  readonly work: Work;

  constructor(readonly log: SubjectLog) {
    this.work = new Work((revision) => log.stamp(revision).hash);
  }

  static load(log: SubjectLog, entry: CatalogEntry): StoredWork {
    const stored = new StoredWork(log);
    const { work } = stored;
    log.load((changes, start) => {
      for (const change of changes) {
        const parents = change.parents.map((parent) =>
          typeof parent === 'number' ? start + parent : work.history.findKnown(parent),
        );
        const checked = stored.check(change, parents);
        if (checked === undefined) throw new DamageError(`work ${entry.id} has an invalid change`);
        work.apply(change, checked);
      }
    });
    if (stored.lastRevision !== entry.lastRevision) {
      const counts = `${stored.lastRevision + 1} of its ${entry.lastRevision + 1}`;
      throw new DamageError(`the log of work ${entry.id} holds ${counts} revisions`);
    }
    return stored;
  }

  get subject(): Hash {
    return this.log.subject;
  }

  get lastRevision(): number {
    return this.log.length - 1;
  }

  get estimatedBytes(): number {
    const tail = this.log.tailWeight * TAIL_BYTES_PER_WEIGHT;
    return ESTIMATED_BYTES_OF_EMPTY_WORK + this.work.estimatedBytes + tail;
  }

  /** `undefined` if the change's body is invalid after these revisions. */
  check(change: Content, parents: readonly number[]): CheckedChange | undefined {
    const assertions = decodeAssertions(change.body, change);
    return assertions && this.work.check(parents, assertions);
  }

  append(change: Change, carrier: Carrier, checked: CheckedChange): void {
    this.log.append(change, carrier);
    this.work.apply(change, checked);
  }
}
