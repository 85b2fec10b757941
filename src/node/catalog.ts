import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { StagedStore } from '../storage/staged-store.js';
import { keyNumber } from '../storage/store.js';

export const CATALOG_PREFIX = 'index/work/';
const COUNT_KEY = 'index/work-count';
/** Lower numbers are the built-in clubs'. */
const FIRST_ID = 1004;
/** 52 bits, which leaves room below 2^53 for the numbers that collisions move to. */
const ID_DIGITS_OF_HASH = 13;
const KEY_DIGITS = 14;

export interface Summary {
  readonly title: string;
  readonly conflictCount: number;
}

/** What a list shows of a work, kept apart so that listing loads none. */
export interface CatalogEntry {
  readonly id: number;
  readonly subject: Hash;
  readonly lastRevision: number;
  readonly isArchived: boolean;
  /** Absent while it would take a merge to know, and no list has asked. */
  readonly summary: Summary | undefined;
}

export interface Page {
  readonly after?: number | undefined;
  readonly limit: number;
  /** Whether to list only the archived, or only the others. If absent, both. */
  readonly archived?: boolean;
}

/** The works by the numbers that clients know them by. */
export class Catalog {
  private workCount: number;

  constructor(private readonly store: StagedStore) {
    const bytes = store.get(COUNT_KEY);
    this.workCount = bytes === undefined ? 0 : new ByteReader(bytes).uint();
  }

  get count(): number {
    return this.workCount;
  }

  get(id: number): CatalogEntry | undefined {
    const key = keyOf(id);
    const bytes = this.store.get(key);
    return bytes === undefined ? undefined : decodeEntry(key, bytes);
  }

  /** A subject's number, or the one that it would get: the first free one from its hash on. */
  idOf(subject: Hash): { id: number; entry: CatalogEntry | undefined } {
    for (let id = FIRST_ID + Number.parseInt(subject.slice(0, ID_DIGITS_OF_HASH), 16); ; id++) {
      const entry = this.get(id);
      if (entry === undefined || entry.subject === subject) return { id, entry };
    }
  }

  /** Gives a new subject its number. */
  add(subject: Hash): number {
    const { id } = this.idOf(subject);
    this.put({ id, subject, lastRevision: 0, isArchived: false, summary: undefined });
    this.store.put(COUNT_KEY, new ByteWriter().uint(++this.workCount).finish());
    return id;
  }

  put({ id, subject, lastRevision, isArchived, summary }: CatalogEntry): void {
    const out = new ByteWriter().hex(subject).uint(lastRevision).flag(isArchived);
    if (summary !== undefined) out.text(summary.title).uint(summary.conflictCount);
    this.store.put(keyOf(id), out.finish());
  }

  /** In ascending order of id, as they stand at the call. */
  async list({ after, limit, archived }: Page): Promise<CatalogEntry[]> {
    const range = { prefix: CATALOG_PREFIX, after: after === undefined ? after : keyOf(after) };
    const entries: CatalogEntry[] = [];
    for await (const [key, bytes] of this.store.scan(range)) {
      const entry = decodeEntry(key, bytes);
      if (archived !== undefined && entry.isArchived !== archived) continue;
      if (entries.push(entry) >= limit) break;
    }
    return entries;
  }
}

function keyOf(id: number): string {
  return CATALOG_PREFIX + keyNumber(id, KEY_DIGITS);
}

export function idInKey(key: string): number {
  return Number.parseInt(key.slice(CATALOG_PREFIX.length), 16);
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
