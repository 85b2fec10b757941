import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { StagedStore } from '../storage/staged-store.js';
import { idInKey, keyOfId, type Kind, type Page } from './catalog.js';

export const FILINGS_PREFIX = 'index/filed/';
const NOTHING = new Uint8Array(0);

/** Finds subjects by the others that they are about, such as links by either end's work. */
export class Filings {
  constructor(private readonly store: StagedStore) {}

  /** How many subjects of a kind are filed. */
  count(kind: Kind): number {
    const bytes = this.store.get(FILINGS_PREFIX + kind);
    return bytes === undefined ? 0 : new ByteReader(bytes).uint();
  }

  /** A subject's topics never change. */
  set(kind: Kind, id: number, topics: readonly Hash[], isFiled: boolean): void {
    const keys = topics.map((topic) => keyOfId(prefixOf(kind, topic), id));
    const [first] = keys;
    if (first === undefined || (this.store.get(first) !== undefined) === isFiled) return;
    for (const key of keys) {
      if (isFiled) this.store.put(key, NOTHING);
      else this.store.delete(key);
    }
    const count = this.count(kind) + (isFiled ? 1 : -1);
    // One that came and went between two flushes leaves no count either, and `verify` compares keys.
    if (count === 0) this.store.delete(FILINGS_PREFIX + kind);
    else this.store.put(FILINGS_PREFIX + kind, new ByteWriter().uint(count).finish());
  }

  /** Ids, ascending, as they stand at the call. */
  async under(kind: Kind, topic: Hash, { after, limit }: Page): Promise<number[]> {
    const prefix = prefixOf(kind, topic);
    const range = { prefix, after: after === undefined ? after : keyOfId(prefix, after) };
    const ids: number[] = [];
    for await (const [key] of this.store.scan(range)) if (ids.push(idInKey(key)) >= limit) break;
    return ids;
  }
}

function prefixOf(kind: Kind, topic: Hash): string {
  return `${FILINGS_PREFIX}${kind}/${topic}/`;
}
