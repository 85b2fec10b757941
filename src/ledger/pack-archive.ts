import { LRUCache } from 'lru-cache';
import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { StagedStore } from '../storage/staged-store.js';
import { getRequired } from '../storage/store.js';
import { blockRefOf, readBlockRef, weightOfBlocks, writeBlockRef } from './block.js';
import { BlockGraph, type Branch, type Place } from './block-graph.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { EnvelopeReader, sealEnvelope } from './envelope.js';
import { ledgerKeys } from './keys.js';
import { decodePack, type Pack } from './pack.js';
import { PlacedBlocks } from './placed-blocks.js';

const CACHE_WEIGHT_MAX = 8 * MiB;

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
    const pack = decodePack(getRequired(this.store, ledgerKeys.pack(number)));
    const placed = decodeOutline(getRequired(this.store, ledgerKeys.outline(number)), pack);
    return this.remember(number, { placed, bytes: pack.bytes });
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

/** An outline gives each block of a pack its branch, and its past as a step from the last block's. */
function encodeOutline(placed: PlacedBlocks): Uint8Array {
  const out = new ByteWriter();
  let past = VersionVector.EMPTY;
  for (const placement of placed.placements) {
    writeAdvance(out.uint(placement.branch), past, placement.past);
    past = placement.past;
  }
  return sealEnvelope([out]);
}

function decodeOutline(bytes: Uint8Array, pack: Pack): PlacedBlocks {
  const input = new EnvelopeReader(bytes).nextColumn();
  const placed = new PlacedBlocks();
  let past = VersionVector.EMPTY;
  for (const block of pack.blocks) {
    const branch = input.uint();
    past = readAdvance(input, past);
    placed.push(block, { ...blockRefOf(block), branch, past });
  }
  return placed;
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
