// An outline says where the blocks of a sealed pack lie in this node's ledger. It has no envelope,
// whose limits are for peers' bytes: we must read all that we wrote.
import { isDeepStrictEqual } from 'node:util';
import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { type Block, blockRefOf, parentsOf } from './block.js';
import { ByteReader, ByteWriter, DecodeError } from './bytes.js';
import type { Hash } from './hash.js';
import type { Pack } from './pack.js';
import { type Extent, PlacedBlocks } from './placed-blocks.js';

/**
 * The pack's extent. Then each block's branch, and what its past adds to those of its parents in
 * the pack.
 */
export function encodeOutline(placed: PlacedBlocks): Uint8Array {
  const { weight, hasChunks, parts } = placed.extent();
  const out = new ByteWriter().uint(weight).flag(hasChunks);
  out.list(parts, ({ branch, sequence, count }) => out.uint(branch).uint(sequence).uint(count));
  const pasts = new Map<Hash, VersionVector>();
  placed.blocks.forEach((block, index) => {
    const { branch, past } = present(placed.placements[index]);
    writeAdvance(out.uint(branch), inheritedPast(block, branch, pasts), past);
    pasts.set(block.hash, past);
  });
  return out.finish();
}

export function extentInOutline(bytes: Uint8Array): Extent {
  return readExtent(new ByteReader(bytes));
}

export function decodeOutline(bytes: Uint8Array, pack: Pack): PlacedBlocks {
  const input = new ByteReader(bytes);
  const extent = readExtent(input);
  const placed = new PlacedBlocks();
  const pasts = new Map<Hash, VersionVector>();
  for (const block of pack.blocks) {
    const branch = input.uint();
    const past = readAdvance(input, inheritedPast(block, branch, pasts));
    placed.push(block, { ...blockRefOf(block), branch, past });
    pasts.set(block.hash, past);
  }
  if (!isDeepStrictEqual(extent, placed.extent())) throw new DecodeError('its outline is wrong');
  return placed;
}

export function writeAdvance(out: ByteWriter, from: VersionVector, to: VersionVector): void {
  const steps: [number, number][] = [];
  from.differences(to, (branch, before, after) => steps.push([branch, after - before]));
  out.list(steps, ([branch, step]) => out.uint(branch).int(step));
}

export function readAdvance(input: ByteReader, from: VersionVector): VersionVector {
  let vector = from;
  for (let count = input.uint(); count > 0; count--) {
    const branch = input.uint();
    vector = vector.with(branch, vector.get(branch) + input.int());
  }
  return vector;
}

function readExtent(input: ByteReader): Extent {
  return {
    weight: input.uint(),
    hasChunks: input.flag(),
    parts: input.list(() => ({
      branch: input.uint(),
      sequence: input.uint(),
      count: input.uint(),
    })),
  };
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
