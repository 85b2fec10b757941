import { LRUCache } from 'lru-cache';
import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired } from '../storage/store.js';
import { readBlockRef, weightOfBlocks, writeBlockRef } from './block.js';
import { BlockGraph, type Branch, type Place } from './block-graph.js';
import { ByteReader, ByteWriter, DecodeError } from './bytes.js';
import { GrandMap } from './grand-map.js';
import { ledgerKeys } from './keys.js';
import {
  decodeOutline,
  encodeOutline,
  extentInOutline,
  readAdvance,
  writeAdvance,
} from './outline.js';
import { decodePack, type Pack } from './pack.js';
import type { Extent, PlacedBlocks } from './placed-blocks.js';

/** Decoded, a pack of single keystrokes takes several times its weight. */
const CACHE_WEIGHT_MAX = 3 * MiB;

/**
 * The sealed packs, which hold all but the newest blocks in the order that they were applied, and
 * the index that finds a block among them. The index has entries per pack, not per block.
 */
export class PackArchive {
  private count = 0;
  /** For each branch, how many packs hold a part of it. */
  private readonly partCounts: number[] = [];
  private readonly cache = new LRUCache<number, PlacedBlocks>({ maxSize: CACHE_WEIGHT_MAX });

  constructor(private readonly store: StagedStore) {}

  get packCount(): number {
    return this.count;
  }

  /** Reads the graph as it stood when the last pack was sealed. */
  open(): BlockGraph {
    const summary = this.store.get(ledgerKeys.summary);
    if (summary === undefined) return new BlockGraph([], []);
    const input = new ByteReader(summary);
    this.count = input.uint();
    const branches = Array.from({ length: input.uint() }, (_, number) => this.readBranch(number));
    return new BlockGraph(
      branches,
      input.list(() => input.uint()),
    );
  }

  /** Seals the newest blocks of `graph` into the next pack. */
  add(pack: Pack, placed: PlacedBlocks, graph: BlockGraph): void {
    const number = this.count++;
    this.store.put(ledgerKeys.pack(number), pack.bytes);
    this.store.put(ledgerKeys.outline(number), encodeOutline(placed));

    for (const branch of placed.branchNumbers()) {
      const part = this.partCounts[branch] ?? 0;
      this.partCounts[branch] = part + 1;
      const entry = new ByteWriter().uint(graph.branch(branch).tip.sequence).uint(number);
      this.store.put(ledgerKeys.part(branch, part), entry.finish());
      this.writeBranch(graph.branch(branch));
    }

    const summary = new ByteWriter().uint(this.count).uint(graph.branches.length);
    summary.list(graph.heads(), (head) => summary.uint(head.branch));
    this.store.put(ledgerKeys.summary, summary.finish());
  }

  /** The number of the pack that holds a block, or `undefined` if the block is newer than all. */
  packHolding({ branch, sequence }: Place): number | undefined {
    const read = (part: number): ByteReader =>
      new ByteReader(getRequired(this.store, ledgerKeys.part(branch, part)));
    const count = this.partCounts[branch] ?? 0;
    const part = firstIndexWhere(count, (at) => read(at).uint() >= sequence);
    if (part === count) return undefined;
    const entry = read(part);
    entry.uint();
    return entry.uint();
  }

  bytesOf(number: number): Uint8Array {
    return getRequired(this.store, ledgerKeys.pack(number));
  }

  /** It does not read the pack. */
  extentOf(number: number): Extent {
    return this.withOutline(number, extentInOutline);
  }

  read(number: number): PlacedBlocks {
    const cached = this.cache.get(number);
    if (cached !== undefined) return cached;
    const placed = this.withOutline(number, (outline) =>
      decodeOutline(outline, decodePack(this.bytesOf(number), new GrandMap(this.store).get)),
    );
    this.remember(number, placed);
    return placed;
  }

  /** Spares the next `read` the decoding. */
  remember(number: number, placed: PlacedBlocks): void {
    const size = Math.min(weightOfBlocks(placed.blocks), CACHE_WEIGHT_MAX);
    this.cache.set(number, placed, { size });
  }

  private withOutline<Result>(number: number, read: (outline: Uint8Array) => Result): Result {
    try {
      return read(getRequired(this.store, ledgerKeys.outline(number)));
    } catch (error) {
      // Otherwise it would be held against the peer whose request led here.
      if (!(error instanceof DecodeError)) throw error;
      throw new DamageError(`${ledgerKeys.pack(number)} cannot be read: ${error.message}`);
    }
  }

  private writeBranch({ firstSequence, tip }: Branch): void {
    const out = new ByteWriter().uint(firstSequence).uint(present(this.partCounts[tip.branch]));
    writeBlockRef(out, tip);
    writeAdvance(out, VersionVector.EMPTY, tip.past);
    this.store.put(ledgerKeys.branch(tip.branch), out.finish());
  }

  private readBranch(branch: number): Branch {
    const input = new ByteReader(getRequired(this.store, ledgerKeys.branch(branch)));
    const firstSequence = input.uint();
    this.partCounts[branch] = input.uint();
    const ref = readBlockRef(input);
    return {
      firstSequence,
      tip: { ...ref, branch, past: readAdvance(input, VersionVector.EMPTY) },
    };
  }
}
