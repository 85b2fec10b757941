import { toHex } from '../../ledger/bytes.js';
import { Domain, hashOf } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';

/** All under it follows from the ledger alone, whenever each flush fell. */
export const PUBLISHING_PREFIX = 'index/publishing/';
const DIGEST_DIGITS = 32;

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder();

/** JSON values under one prefix of the store. */
export class Table<Value> {
  constructor(
    protected readonly store: StagedStore,
    protected readonly prefix: string,
  ) {}

  get(key: string): Value | undefined {
    const bytes = this.store.get(this.prefix + key);
    return bytes && (JSON.parse(utf8Decoder.decode(bytes)) as Value);
  }

  set(key: string, value: Value | undefined): void {
    if (value === undefined) this.store.delete(this.prefix + key);
    else this.store.put(this.prefix + key, utf8Encoder.encode(JSON.stringify(value)));
  }

  /** Those whose keys start with `start`, ascending. */
  async *entries(start: string, after?: string): AsyncGenerator<[key: string, value: Value]> {
    const { prefix } = this;
    const range = { prefix: prefix + start, after: after === undefined ? after : prefix + after };
    for await (const [key, bytes] of this.store.scan(range)) {
      yield [key.slice(prefix.length), JSON.parse(utf8Decoder.decode(bytes)) as Value];
    }
  }

  async values(start: string, limit = Infinity): Promise<Value[]> {
    const values: Value[] = [];
    for await (const [, value] of this.entries(start)) if (values.push(value) >= limit) break;
    return values;
  }
}

/** Counts, of which a zero is not stored. */
export class Tally extends Table<number> {
  count(key: string): number {
    return this.get(key) ?? 0;
  }

  add(key: string, amount: number): void {
    this.set(key, this.count(key) + amount || undefined);
  }
}

/** Stands in a key for texts of any length. */
export function digestOf(...texts: readonly string[]): string {
  // As JSON, so that a lone surrogate is not taken for another.
  const hash = hashOf(Domain.publishing, (out) => out.text(JSON.stringify(texts)));
  return hash.slice(0, DIGEST_DIGITS);
}

/** Stands in a key for a name, and sorts as names do. */
export function spelled(name: string): string {
  return toHex(utf8Encoder.encode(name));
}

export function nameSpelled(digits: string): string {
  return Buffer.from(digits, 'hex').toString();
}
