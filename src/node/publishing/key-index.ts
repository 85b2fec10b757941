import { decodeData, naturalKeyIn } from '../../content/records/data.js';
import type { Hash } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';
import type { StoredRecord } from '../stored-record.js';
import { digestOf, Table, Tally } from './table.js';

/** What lies under it depends on which keys this node has been asked for. */
export const KEYS_PREFIX = 'index/natural-key/';

export interface Keying {
  readonly field: string;
  /** Whether every record has been filed under this field. */
  readonly isComplete: boolean;
}

/**
 * Finds a collection's documents by natural key. A schema from a peer can name another field at any
 * time, so the index has a field of its own, which whoever needs it first brings into line.
 */
export class KeyIndex {
  readonly keyings: Table<Keying>;
  private readonly holders: Table<Hash>;
  private readonly counts: Tally;
  /** By record: its key in `holders`. */
  private readonly filed: Table<string>;

  constructor(store: StagedStore) {
    this.keyings = new Table(store, `${KEYS_PREFIX}field/`);
    this.holders = new Table(store, `${KEYS_PREFIX}holder/`);
    this.counts = new Tally(store, `${KEYS_PREFIX}count/`);
    this.filed = new Table(store, `${KEYS_PREFIX}filed/`);
  }

  /** The prefixes of the keys that hold one collection's index. */
  static prefixesOf(list: string): string[] {
    return ['holder', 'count', 'filed'].map((table) => `${KEYS_PREFIX}${table}/${list}/`);
  }

  holderCount(list: string, key: string): number {
    return this.counts.count(slotOf(list, key));
  }

  /** Whether another document has this one's key. It reads neither. */
  isShared(list: string, id: string): boolean {
    const entry = this.filed.get(`${list}/${id}`);
    return entry !== undefined && this.counts.count(slotIn(entry)) > 1;
  }

  /** The oldest first. There are several only if they took the key at nodes that were apart. */
  holdersOf(list: string, key: string, limit: number): Promise<Hash[]> {
    return this.holders.values(`${slotOf(list, key)}/`, limit);
  }

  /** Files a document under its present key. */
  file(list: string, { record, subject, id }: StoredRecord): void {
    const field = this.keyings.get(list)?.field;
    if (field === undefined) return;
    const { current, first } = record;
    const key = current && naturalKeyIn(decodeData(current.data), field);
    const age = String(first?.time).padStart(16, '0');
    const entry = key === undefined ? undefined : `${slotOf(list, key)}/${age}${id}`;
    const before = this.filed.get(`${list}/${id}`);
    if (entry === before) return;
    if (before !== undefined) this.hold(before, undefined);
    if (entry !== undefined) this.hold(entry, subject);
    this.filed.set(`${list}/${id}`, entry);
  }

  private hold(entry: string, subject: Hash | undefined): void {
    this.holders.set(entry, subject);
    this.counts.add(slotIn(entry), subject === undefined ? -1 : 1);
  }
}

function slotOf(list: string, key: string): string {
  return `${list}/${digestOf(key)}`;
}

function slotIn(entry: string): string {
  return entry.slice(0, entry.lastIndexOf('/'));
}
