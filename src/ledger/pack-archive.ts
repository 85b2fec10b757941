import { LRUCache } from 'lru-cache';
import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired } from '../storage/store.js';
import {
  type Block,
  blockRefOf,
  parentsOf,
  readBlockRef,
  weightOfBlocks,
  writeBlockRef,
} from './block.js';
import { BlockGraph, type Branch, type Place } from './block-graph.js';
import { ByteReader, ByteWriter, DecodeError } from './bytes.js';
import { GrandMap } from './grand-map.js';
import type { Hash } from './hash.js';
import { ledgerKeys } from './keys.js';
import { decodePack, type Pack } from './pack.js';
import { PlacedBlocks } from './placed-blocks.js';

/** Decoded, a pack of single keystrokes takes several times its weight. */
const CACHE_WEIGHT_MAX = 3 * MiB;

export interface PlacedPack {
  readonly placed: PlacedBlocks;
  /** The blocks as a pack, if they have been packed together. */
  readonly bytes: Uint8Array | undefined;
}

/**
 * The sealed packs, which hold all but the newest blocks in the order that they were applied, and
 * the index that finds a block among them. The index has entries per pack, not per block.
 */
export class PackArchive {
  private count = 0;
  /** For each branch, how many packs hold a part of it. */
  private readonly partCounts: number[] = [];
  private readonly cache = new LRUCache<number, PlacedPack>({ maxSize: CACHE_WEIGHT_MAX });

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
    this.remember(number, { placed, bytes: pack.bytes });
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

  read(number: number): PlacedPack {
    const cached = this.cache.get(number);
    if (cached !== undefined) return cached;
    try {
      const bytes = getRequired(this.store, ledgerKeys.pack(number));
      const pack = decodePack(bytes, new GrandMap(this.store).get);
      const placed = decodeOutline(getRequired(this.store, ledgerKeys.outline(number)), pack);
      return this.remember(number, { placed, bytes: pack.bytes });
    } catch (error) {
      // Otherwise it would be held against the peer whose request led here.
      if (!(error instanceof DecodeError)) throw error;
      throw new DamageError(`${ledgerKeys.pack(number)} cannot be read: ${error.message}`);
    }
  }

  private remember(number: number, pack: PlacedPack): PlacedPack {
    const size = Math.min(weightOfBlocks(pack.placed.blocks), CACHE_WEIGHT_MAX);
    this.cache.set(number, pack, { size });
    return pack;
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

/**
 * An outline gives each block of a pack its branch, and what its past adds to those of its parents
 * in the pack. It has no envelope, whose limits are for peers' bytes: we must read all that we wrote.
 */
function encodeOutline({ blocks, placements }: PlacedBlocks): Uint8Array {
  const out = new ByteWriter();
  const pasts = new Map<Hash, VersionVector>();
  blocks.forEach((block, index) => {
    const { branch, past } = present(placements[index]);
    writeAdvance(out.uint(branch), inheritedPast(block, branch, pasts), past);
    pasts.set(block.hash, past);
  });
  return out.finish();
}

function decodeOutline(bytes: Uint8Array, pack: Pack): PlacedBlocks {
  const input = new ByteReader(bytes);
  const placed = new PlacedBlocks();
  const pasts = new Map<Hash, VersionVector>();
  for (const block of pack.blocks) {
    const branch = input.uint();
    const past = readAdvance(input, inheritedPast(block, branch, pasts));
    placed.push(block, { ...blockRefOf(block), branch, past });
    pasts.set(block.hash, past);
  }
  return placed;
}

function inheritedPast(
  block: Block,
  branch: number,
  pasts: ReadonlyMap<Hash, VersionVector>,
): VersionVector {
  let past = VersionVector.EMPTY;
  for (const { hash } of parentsOf(block)) past = past.join(pasts.get(hash) ?? VersionVector.EMPTY);
  return past.with(branch, block.sequence + 1);
}

function writeAdvance(out: ByteWriter, from: VersionVector, to: VersionVector): void {
  const steps: [number, number][] = [];
  from.differences(to, (branch, before, after) => steps.push([branch, after - before]));
  out.list(steps, ([branch, step]) => out.uint(branch).int(step));
}

function readAdvance(input: ByteReader, from: VersionVector): VersionVector {
  let vector = from;
  for (let count = input.uint(); count > 0; count--) {
    const branch = input.uint();
    vector = vector.with(branch, vector.get(branch) + input.int());
  }
  return vector;
}
