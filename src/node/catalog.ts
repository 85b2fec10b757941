import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { StagedStore } from '../storage/staged-store.js';
import { keyNumber } from '../storage/store.js';

export const KINDS = [
  'work',
  'document',
  'record',
  'edition',
  'link',
  'endorsement',
  'blob',
  'attachment',
  'club',
  'deed',
] as const;

export type Kind = (typeof KINDS)[number];

/** Lower numbers are the built-in clubs'. */
const FIRST_ID = 1004;
/** 52 bits, which leaves room below 2^53 for the numbers that collisions move to. */
const ID_DIGITS_OF_HASH = 13;
const KEY_DIGITS = 14;

export interface Summary {
  readonly title: string;
  readonly conflictCount: number;
}

export interface Listing {
  /** Or deleted, or retracted. */
  readonly isArchived: boolean;
  /** A club's holds its name. A work has one, but not while it would take a merge to know, and no list has asked. */
  readonly summary: Summary | undefined;
}

/** What a list shows of a subject, kept apart so that listing loads none. */
export interface CatalogEntry extends Listing {
  readonly id: number;
  readonly subject: Hash;
  readonly lastRevision: number;
}

export interface Page {
  readonly after?: number | undefined;
  readonly limit: number;
  /** Whether to list only the archived, or only the others. If absent, both. */
  readonly archived?: boolean;
  readonly wants?: (entry: CatalogEntry) => boolean;
}

/** The subjects of one kind, by the numbers that clients know them by. */
export class Catalog {
  /** Of its entries' keys. */
  readonly prefix: string;
  private readonly countKey: string;
  private subjectCount: number;
  private lastRead: CatalogEntry | undefined;

  constructor(
    private readonly store: StagedStore,
    kind: Kind,
  ) {
    this.prefix = `index/${kind}/`;
    this.countKey = `index/${kind}-count`;
    const bytes = store.get(this.countKey);
    this.subjectCount = bytes === undefined ? 0 : new ByteReader(bytes).uint();
  }

  get count(): number {
    return this.subjectCount;
  }

  get(id: number): CatalogEntry | undefined {
    // Opening a subject by its id asks for the entry several times over.
    if (this.lastRead?.id === id) return this.lastRead;
    const key = this.keyOf(id);
    const bytes = this.store.get(key);
    return bytes === undefined ? undefined : (this.lastRead = decodeEntry(key, bytes));
  }

  /** A subject's number, or the one that it would get: the first free one from its hash on. */
  idOf(subject: Hash): { id: number; entry: CatalogEntry | undefined } {
    for (let id = FIRST_ID + Number.parseInt(subject.slice(0, ID_DIGITS_OF_HASH), 16); ; id++) {
      const entry = this.get(id);
      if (entry === undefined || entry.subject === subject) return { id, entry };
    }
  }

  /** Takes the number that {@link idOf} has just given for a new subject. */
  add(id: number, subject: Hash): void {
    this.put({ id, subject, lastRevision: 0, isArchived: false, summary: undefined });
    this.store.put(this.countKey, new ByteWriter().uint(++this.subjectCount).finish());
  }

  put({ id, subject, lastRevision, isArchived, summary }: CatalogEntry): void {
    const out = new ByteWriter().hex(subject).uint(lastRevision).flag(isArchived);
    if (summary !== undefined) out.text(summary.title).uint(summary.conflictCount);
    this.store.put(this.keyOf(id), out.finish());
    this.lastRead = undefined;
  }

  /** In ascending order of id, as they stand at the call. */
  async list({ after, limit, archived, wants }: Page): Promise<CatalogEntry[]> {
    const range = { prefix: this.prefix, after: after === undefined ? after : this.keyOf(after) };
    const entries: CatalogEntry[] = [];
    for await (const [key, bytes] of this.store.scan(range)) {
      const entry = decodeEntry(key, bytes);
      if (archived !== undefined && entry.isArchived !== archived) continue;
      if (wants?.(entry) === false) continue;
      if (entries.push(entry) >= limit) break;
    }
    return entries;
  }

  private keyOf(id: number): string {
    return keyOfId(this.prefix, id);
  }
}

export function keyOfId(prefix: string, id: number): string {
  return prefix + keyNumber(id, KEY_DIGITS);
}

export function idInKey(key: string): number {
  return Number.parseInt(key.slice(-KEY_DIGITS), 16);
}

function decodeEntry(key: string, bytes: Uint8Array): CatalogEntry {
  const input = new ByteReader(bytes);
  return {
    id: idInKey(key),
    subject: input.hex(HASH_BYTES),
    lastRevision: input.uint(),
    isArchived: input.flag(),
    summary: input.remaining > 0 ? { title: input.text(), conflictCount: input.uint() } : undefined,
  };
}
