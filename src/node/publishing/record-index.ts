import { collectionOf } from '../../access/organisation/permits.js';
import { INSTANT_MAX } from '../../content/json-body.js';
import { TICK_MAX } from '../../content/records/bodies.js';
import type { Version } from '../../content/records/record.js';
import { mountIn } from '../../content/records/shapes.js';
import type { Hash } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';
import { keyNumber } from '../../storage/store.js';
import type { Applied } from '../library.js';
import { StoredRecord } from '../stored-record.js';
import { CountedLists } from './counted-lists.js';
import { KeyIndex } from './key-index.js';
import { digestOf, PUBLISHING_PREFIX, spelled, Table, Tally } from './table.js';
import { TreeIndex } from './tree-index.js';

/** Where a document or a path is listed. */
export interface Filing {
  readonly subject: Hash;
  readonly owner: Hash;
  readonly collection: string;
  /** The newest has the lowest. `null` once it is deleted. */
  readonly rank: string | null;
  readonly labels: readonly string[];
  /** From 1, in the order in which this node heard of them. */
  readonly serial: number;
}

export interface Collection {
  readonly name: string;
  readonly hasSchema: boolean;
  /** The time of its newest version. */
  readonly updatedAt: number | null;
}

/** The list of a collection's documents, or of those among them that have a label. */
export function listOf(owner: Hash, collection: string, label?: string): string {
  return label === undefined ? digestOf(owner, collection) : digestOf(owner, collection, label);
}

/** Keeps the indexes of records in step with each change, in the flush that holds it. */
export class RecordIndex {
  /** By id. */
  readonly filings: Table<Filing>;
  readonly lists: CountedLists;
  readonly keys: KeyIndex;
  readonly trees: TreeIndex;
  private readonly collections: Table<Collection>;
  private readonly ids: Table<string>;
  private readonly totals: Tally;

  constructor(store: StagedStore) {
    this.filings = new Table(store, `${PUBLISHING_PREFIX}record/`);
    this.collections = new Table(store, `${PUBLISHING_PREFIX}collection/`);
    this.ids = new Table(store, `${PUBLISHING_PREFIX}serial/`);
    this.totals = new Tally(store, `${PUBLISHING_PREFIX}total/`);
    this.lists = new CountedLists(store);
    this.keys = new KeyIndex(store);
    this.trees = new TreeIndex(store);
  }

  get serialCount(): number {
    return this.totals.count('serials');
  }

  withSerial(serial: number): Filing | undefined {
    const id = this.ids.get(keyNumber(serial));
    return id === undefined ? undefined : this.filings.get(id);
  }

  /** By name, with those that have been emptied. */
  collectionsOf(owner: Hash): Promise<Collection[]> {
    return this.collections.values(`${owner}/`);
  }

  noteApplied({ stored, isNew }: Applied): void {
    if (!isNew || !(stored instanceof StoredRecord)) return;
    const { place, current, versions } = stored.record;
    const newest = versions.at(-1);
    if (newest === undefined) return;
    const { owner } = place;
    const name = collectionOf(place);
    const key = `${owner}/${spelled(name)}`;
    const known = this.collections.get(key) ?? { name, hasSchema: false, updatedAt: null };
    if (place.type === 'schema') {
      this.collections.set(key, { ...known, hasSchema: current !== undefined });
      return;
    }
    this.collections.set(key, { ...known, updatedAt: Math.max(known.updatedAt ?? 0, newest.time) });
    this.file(stored, owner, name);
    if (place.type === 'path') this.trees.set(place, current && mountIn(current));
    else if (!stored.record.isJustLabelled) this.keys.file(listOf(owner, name), stored);
  }

  private file({ record, subject, id }: StoredRecord, owner: Hash, collection: string): void {
    const before = this.filings.get(id);
    // Two ids that are equal take some 2^60 tries to find. The second is then not served.
    if (before !== undefined && before.subject !== subject) return;
    const { current, first, labels } = record;
    const rank = current === undefined || first === undefined ? null : rankOf(first, subject);
    const serial = before?.serial ?? this.enrol(id);
    const after = { subject, owner, collection, rank, labels, serial };
    const [was, is] = [listsOf(before), listsOf(after)];
    for (const [label, at] of was) {
      if (is.get(label) !== at) this.lists.remove(listOf(owner, collection, label), at);
    }
    for (const [label, at] of is) {
      if (was.get(label) !== at)
        this.lists.add(listOf(owner, collection, label), { rank: at, subject });
    }
    this.filings.set(id, after);
  }

  private enrol(id: string): number {
    this.totals.add('serials', 1);
    this.ids.set(keyNumber(this.serialCount), id);
    return this.serialCount;
  }
}

/** The label of each list that it is in, with its rank. The list of all has none. */
function listsOf(filing: Filing | undefined): Map<string | undefined, string> {
  if (filing === undefined || filing.rank === null) return new Map();
  const { labels, rank } = filing;
  return new Map([undefined, ...labels].map((label) => [label, rank]));
}

function rankOf({ time, tick }: Version, subject: Hash): string {
  return keyNumber(INSTANT_MAX - time, 11) + keyNumber(TICK_MAX - tick, 3) + subject.slice(0, 30);
}
