import type { ByteReader, ByteWriter } from './bytes.js';
import { type Change, weightOfChange } from './change.js';
import { Domain, type Hash, HASH_BYTES, hashOf } from './hash.js';
import { type Identity, NODE_ID_BYTES, type NodeId } from './identity.js';

export const TIME_MAX = 2 ** 40;

/** The hash names the block; the rest lets a node find it without an index of every hash. */
export interface BlockRef {
  readonly node: NodeId;
  /** How many blocks of the same node lie before it, by `previous`. */
  readonly sequence: number;
  readonly hash: Hash;
}

/** The changes that one node flushed together. */
export interface BlockFields {
  readonly node: NodeId;
  readonly sequence: number;
  /** The node's block at the sequence number before this one; `null` at 0. */
  readonly previous: Hash | null;
  /** The other heads that the node held. */
  readonly seen: readonly BlockRef[];
  /** Whole seconds since 1970, by the node's clock. It is shown, and decides nothing. */
  readonly time: number;
  readonly changes: readonly Change[];
}

export interface Block extends BlockFields, BlockRef {
  /** `null` if the node's next block, which travels and is stored with this one, vouches for it. */
  readonly signature: Uint8Array | null;
}

export function hashBlock(fields: BlockFields): Hash {
  return hashOf(Domain.block, (out) => {
    out.hex(fields.node).uint(fields.sequence);
    out.hex(fields.previous ?? '').uint(fields.time);
    out.list(fields.seen, (ref) => writeBlockRef(out, ref));
    out.list(fields.changes, (change) => out.hex(change.hash));
  });
}

export function signBlock(identity: Identity, fields: Omit<BlockFields, 'node'>): Block {
  const { sequence, previous, seen, time, changes } = fields;
  const node = identity.id;
  const hash = hashBlock({ node, sequence, previous, seen, time, changes });
  return { node, sequence, previous, seen, time, changes, hash, signature: identity.sign(hash) };
}

/** The blocks that must be applied before this one: `previous` first, if there is one. */
export function parentsOf({ node, sequence, previous, seen }: BlockFields): readonly BlockRef[] {
  return previous === null ? seen : [{ node, sequence: sequence - 1, hash: previous }, ...seen];
}

export function blockRefOf({ node, sequence, hash }: BlockRef): BlockRef {
  return { node, sequence, hash };
}

/** At least what a block takes in a pack before compression, without its changes. */
export function headerWeight(seenCount: number): number {
  return 160 + 80 * seenCount;
}

export function weightOfBlocks(blocks: readonly Block[]): number {
  let weight = 0;
  for (const block of blocks) {
    weight += headerWeight(block.seen.length);
    for (const change of block.changes) weight += weightOfChange(change);
  }
  return weight;
}

export function writeBlockRef(out: ByteWriter, { node, sequence, hash }: BlockRef): void {
  out.hex(node).uint(sequence).hex(hash);
}

export function readBlockRef(input: ByteReader): BlockRef {
  return { node: input.hex(NODE_ID_BYTES), sequence: input.uint(), hash: input.hex(HASH_BYTES) };
}
