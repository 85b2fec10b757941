import type { Change, ChangeFields } from '../ledger/change.js';
import type { PackedChange } from '../ledger/change-run.js';
import type { Hash } from '../ledger/hash.js';
import type { Carrier } from '../ledger/segment.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import type { History } from '../reconciliation/history.js';
import { DamageError } from '../storage/store.js';
import type { CatalogEntry, Kind, Listing } from './catalog.js';

/** A change in memory takes about this many times its weight. */
const TAIL_BYTES_PER_WEIGHT = 3;
const ESTIMATED_BYTES_WHEN_EMPTY = 4096;

export type Content = Pick<ChangeFields, 'writer' | 'counter' | 'author' | 'origin' | 'body'>;

/** What a subject's changes build in memory, together with their log on disk. */
export abstract class StoredSubject {
  abstract readonly kind: Kind;
  protected abstract readonly model: { readonly history: History; readonly estimatedBytes: number };

  constructor(readonly log: SubjectLog) {}

  get subject(): Hash {
    return this.log.subject;
  }

  get history(): History {
    return this.model.history;
  }

  get lastRevision(): number {
    return this.log.length - 1;
  }

  /** The subjects that it is about, and is found by. */
  get topics(): readonly Hash[] {
    return [];
  }

  get estimatedBytes(): number {
    const tail = this.log.tailWeight * TAIL_BYTES_PER_WEIGHT;
    return ESTIMATED_BYTES_WHEN_EMPTY + this.model.estimatedBytes + tail;
  }

  /** Replays the log that is in the store. */
  load(entry: CatalogEntry): this {
    this.log.load(entry.lastRevision + 1, (changes, start) => this.replay(entry, changes, start));
    return this.checkLoaded(entry);
  }

  /** False, with no effect, if the change is invalid after these revisions. */
  append(change: Change, parents: readonly number[], carrier: Carrier): boolean {
    const apply = this.prepare(change, parents);
    if (apply === undefined) return false;
    this.log.append(change, carrier);
    apply();
    return true;
  }

  /** Applies those changes of a segment that the model does not have yet. */
  protected replay({ id }: CatalogEntry, changes: readonly PackedChange[], start: number): void {
    for (const change of changes.slice(this.history.length - start)) {
      const parents = change.parents.map((parent) =>
        typeof parent === 'number' ? start + parent : this.history.findKnown(parent),
      );
      const apply = this.prepare(change, parents);
      if (apply === undefined) throw new DamageError(`${this.kind} ${id} has an invalid change`);
      apply();
    }
  }

  protected checkLoaded({ id, lastRevision }: CatalogEntry): this {
    if (this.lastRevision !== lastRevision || this.history.length !== this.log.length) {
      const counts = `${this.lastRevision + 1} of its ${lastRevision + 1}`;
      throw new DamageError(`the log of ${this.kind} ${id} holds ${counts} revisions`);
    }
    return this;
  }

  /** Unless `isWanted`, it leaves out a summary that would be costly. */
  abstract listing(isWanted: boolean): Listing;

  /** Checks a change, and gives what applies it if it is valid. */
  protected abstract prepare(change: Content, parents: readonly number[]): (() => void) | undefined;
}
