import { LRUCache } from 'lru-cache';
import type { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { KiB } from '../runtime/limits.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError } from '../storage/store.js';
import { type Block, type BlockRef, parentsOf } from './block.js';
import {
  type BlockGraph,
  type Branch,
  isWithin,
  type Place,
  type Placement,
} from './block-graph.js';
import { DecodeError } from './bytes.js';
import { Effort } from './effort.js';
import { GrandMap } from './grand-map.js';
import { byHash, Domain, type Hash, hashOf } from './hash.js';
import type { NodeId } from './identity.js';
import { ledgerKeys } from './keys.js';
import { decodePack, encodePack, hasChunks, type Pack } from './pack.js';
import { PackArchive } from './pack-archive.js';
import { PlacedBlocks } from './placed-blocks.js';

/**
 * The tail is sealed at this effort, so no two packs are joined beyond twice it. A peer applies a
 * pack in one step, while its clients wait.
 */
const SEAL_EFFORT = 480 * KiB;
const FORMER_TIPS_MAX = 16_384;

/** Blocks for a peer, and all that it holds once it has applied them. */
export interface Page {
  /** The first block that it has of each branch. */
  readonly firsts: readonly Place[];
  /** Call it before the ledger grows. It may have to decode them. */
  readonly placed: () => PlacedBlocks;
  /** Of the whole pack that it was cut from. */
  readonly packWeight: number;
  readonly bytes: Uint8Array;
  readonly held: VersionVector;
}

/**
 * Every block that this node holds, in the order that it applied them. The newest lie in the tail,
 * one small pack for each append; a full tail is sealed into one pack of the archive.
 */
export class Ledger {
  readonly grandMap: GrandMap;
  private readonly archive: PackArchive;
  private readonly graph: BlockGraph;
  /** New blocks cite these. After a catch-up they lie all over the archive, a pack apart. */
  private readonly formerTips = new LRUCache<string, Placement>({ max: FORMER_TIPS_MAX });
  private tail = new PlacedBlocks();
  private tailPackCount = 0;
  private tailEffort = new Effort();

  private constructor(private readonly store: StagedStore) {
    this.grandMap = new GrandMap(store);
    this.archive = new PackArchive(store);
    this.graph = this.archive.open();
  }

  /** Reads the index and the tail, whose size is bounded; never the sealed packs. */
  static async open(store: StagedStore): Promise<Ledger> {
    const ledger = new Ledger(store);
    for await (const [key, bytes] of store.scan({ prefix: ledgerKeys.tail })) {
      const expected = ledgerKeys.tailPack(ledger.tailPackCount);
      if (key !== expected) throw new DamageError(`${expected} is missing`);
      const { blocks } = ledger.readTail(key, bytes);
      if (!ledger.holdsParentsOf(blocks)) throw new DamageError(`${key} follows a missing block`);
      ledger.extendTail(blocks);
    }
    return ledger;
  }

  get branches(): readonly Branch[] {
    return this.graph.branches;
  }

  get blockCount(): number {
    const lengths = this.branches.map(({ firstSequence, tip }) => tip.sequence - firstSequence + 1);
    return lengths.reduce((sum, length) => sum + length, 0);
  }

  heads(): Placement[] {
    return this.graph.heads();
  }

  /** Equal on two nodes exactly when they hold the same blocks. */
  digest(): Hash {
    const heads = this.heads().sort(byHash);
    return hashOf(Domain.heads, (out) => out.list(heads, (head) => out.hex(head.hash)));
  }

  /** The block that a node's own next block follows: the tip of its first branch here. */
  latestOf(node: NodeId): Placement | undefined {
    return this.graph.branchesOf(node)[0]?.tip;
  }

  branchesOf(node: NodeId): Branch[] {
    return this.graph.branchesOf(node);
  }

  tipOf(branch: number): Placement {
    return this.graph.branch(branch).tip;
  }

  find({ node, sequence, hash }: BlockRef): Placement | undefined {
    for (const { firstSequence, tip } of this.graph.branchesOf(node)) {
      if (sequence < firstSequence || sequence > tip.sequence) continue;
      const placement = this.at({ branch: tip.branch, sequence });
      if (placement.hash === hash) return placement;
    }
    return undefined;
  }

  at(place: Place): Placement {
    const tip = this.tipOf(place.branch);
    if (tip.sequence === place.sequence) return tip;
    const known = this.tail.at(place) ?? this.formerTips.get(keyOf(place));
    return present(known ?? this.packHolding(place).at(place));
  }

  blockAt(place: Place): Block {
    const placed = this.packHolding(place);
    return present(placed.blocks[placed.placements.indexOf(present(placed.at(place)))]);
  }

  /** The tail counts as the last pack. */
  packNumberOf(place: Place): number {
    if (this.tail.at(place) !== undefined) return this.archive.packCount;
    return present(this.archive.packHolding(place));
  }

  /** Every block, in the order that it was applied. */
  *placements(): Iterable<Placement> {
    for (let pack = 0; pack < this.archive.packCount; pack++) {
      yield* this.archive.read(pack).placements;
    }
    yield* this.tail.placements;
  }

  /** Whether each parent of these blocks is held, or comes earlier among them. */
  holdsParentsOf(blocks: readonly Block[]): boolean {
    const earlier = new Map<Hash, BlockRef>();
    for (const block of blocks) {
      for (const parent of parentsOf(block)) {
        const named = earlier.get(parent.hash) ?? this.find(parent);
        if (named?.node !== parent.node || named.sequence !== parent.sequence) return false;
      }
      earlier.set(block.hash, block);
    }
    return true;
  }

  /** Adds blocks that are all new and distinct, and whose parents are held. */
  append(given: Pack): Placement[] {
    const { blocks } = given;
    // A pack is never split, because its last blocks carry the signatures for the rest.
    // One that is full by itself is kept as it came, which spares packing it again.
    if (this.tailPackCount > 0 && Effort.of(blocks) >= SEAL_EFFORT)
      this.seal(packForStore(this.tail.blocks));

    const number = this.tailPackCount;
    const placements = this.extendTail(blocks);
    blocks.forEach(({ changes }, index) => {
      for (const { body } of changes) this.grandMap.keep(body, present(placements[index]));
    });
    const pack = hasChunks(blocks) ? packForStore(blocks) : given;
    if (this.tailEffort.total < SEAL_EFFORT)
      this.store.put(ledgerKeys.tailPack(number), pack.bytes);
    else this.seal(number === 0 ? pack : packForStore(this.tail.blocks));
    return placements;
  }

  /** For each branch that goes on past `held`, its first block that is not in it. */
  firstBeyond(held: VersionVector): Place[] {
    return this.branches
      .filter(({ tip }) => !isWithin(held, tip))
      .map(({ firstSequence, tip: { branch } }) => ({
        branch,
        sequence: Math.max(firstSequence, held.get(branch)),
      }));
  }

  /** The blocks beyond `held` from the oldest pack that has any. Their parents are all in `held`. */
  pageBeyond(held: VersionVector): Page | undefined {
    const lacking = this.firstBeyond(held);
    if (lacking.length === 0) return undefined;
    let oldest = this.archive.packCount;
    for (const place of lacking) oldest = Math.min(oldest, this.packNumberOf(place));
    const isTail = oldest === this.archive.packCount;
    const extent = isTail ? this.tail.extent() : this.archive.extentOf(oldest);

    const firsts: Place[] = [];
    let after = held;
    for (const { branch, sequence, count } of extent.parts) {
      if (sequence + count <= held.get(branch)) continue;
      firsts.push({ branch, sequence: Math.max(sequence, held.get(branch)) });
      after = after.with(branch, sequence + count);
    }
    const placed = (): PlacedBlocks => this.packNumbered(oldest).beyond(held);
    const page = { firsts, placed, held: after, packWeight: extent.weight };

    const isWhole = !isTail && !extent.parts.some((part) => isWithin(held, part));
    if (isWhole && !extent.hasChunks) return { ...page, bytes: this.archive.bytesOf(oldest) };
    const carries = (hash: Hash): boolean =>
      !isWithin(held, present(this.grandMap.broughtBy(hash)));
    return { ...page, bytes: encodePack(placed().blocks, carries).bytes };
  }

  private packHolding(place: Place): PlacedBlocks {
    return this.packNumbered(this.packNumberOf(place));
  }

  private packNumbered(number: number): PlacedBlocks {
    return number === this.archive.packCount ? this.tail : this.archive.read(number);
  }

  private readTail(key: string, bytes: Uint8Array): Pack {
    try {
      return decodePack(bytes, this.grandMap.get);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw new DamageError(`${key} cannot be read: ${error.message}`);
    }
  }

  private extendTail(blocks: readonly Block[]): Placement[] {
    this.tailPackCount++;
    this.tailEffort.addBlocks(blocks);
    const placements = blocks.map((block) => {
      const parents = parentsOf(block).map((parent) => present(this.find(parent)));
      const placement = this.graph.add(block, parents);
      this.tail.push(block, placement);
      return placement;
    });
    for (const placement of placements) {
      if (placement === this.tipOf(placement.branch))
        this.formerTips.set(keyOf(placement), placement);
    }
    return placements;
  }

  private seal(pack: Pack): void {
    this.archive.add(pack, this.tail, this.graph);
    // One that came whole is a page of a catch-up, which later blocks seldom cite but by its tips.
    if (this.tailPackCount > 1) this.archive.remember(this.archive.packCount - 1, this.tail);
    for (let number = 0; number < this.tailPackCount; number++) {
      this.store.delete(ledgerKeys.tailPack(number));
    }
    this.tail = new PlacedBlocks();
    this.tailPackCount = 0;
    this.tailEffort = new Effort();
  }
}

function keyOf({ branch, sequence }: Place): string {
  return `${branch} ${sequence}`;
}

/** The GrandMap has the chunks. */
function packForStore(blocks: readonly Block[]): Pack {
  return encodePack(blocks, () => false);
}
