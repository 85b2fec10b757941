import type { StagedStore } from '../storage/staged-store.js';
import type { Place } from './block-graph.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { chunksOf, type ChunkSource } from './chunks.js';
import type { Hash } from './hash.js';
import { ledgerKeys } from './keys.js';

/**
 * Every chunk of every large body, once, by its hash. With each it keeps the block that first
 * brought it: a peer that holds that block holds the chunk, and is never sent it.
 */
export class GrandMap {
  constructor(private readonly store: StagedStore) {}

  readonly get: ChunkSource = (hash) => this.read(hash)?.bytes;

  broughtBy(hash: Hash): Place | undefined {
    return this.read(hash)?.place;
  }

  keep(body: Uint8Array, { branch, sequence }: Place): void {
    for (const { hash, bytes } of chunksOf(body)) {
      const key = ledgerKeys.chunk(hash);
      if (this.store.get(key) !== undefined) continue;
      this.store.put(key, new ByteWriter().uint(branch).uint(sequence).raw(bytes).view());
    }
  }

  private read(hash: Hash): { place: Place; bytes: Uint8Array } | undefined {
    const value = this.store.get(ledgerKeys.chunk(hash));
    if (value === undefined) return undefined;
    const input = new ByteReader(value);
    return { place: { branch: input.uint(), sequence: input.uint() }, bytes: input.rest() };
  }
}
