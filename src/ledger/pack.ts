// A pack is a run of blocks, parents first, that can be verified alone, given its chunks. It leaves out every hash
// that can be computed, the signature of each block whose successor it also holds, and the chunks
// that its reader holds.
import { present } from '../runtime/invariant.js';
import {
  type Block,
  type BlockFields,
  type BlockRef,
  blockRefOf,
  hashBlock,
  headerWeight,
  readBlockRef,
  TIME_MAX,
  writeBlockRef,
} from './block.js';
import { type ByteReader, ByteWriter, DecodeError } from './bytes.js';
import { decodeChangeRun, encodeChangeRun, isChunked, nameChangeRun } from './change-run.js';
import type { Carries } from './chunked-body.js';
import type { ChunkSource } from './chunks.js';
import { Budget, EnvelopeReader, sealEnvelope } from './envelope.js';
import { type Hash, HASH_BYTES } from './hash.js';
import { isSignedBy, NODE_ID_BYTES, SIGNATURE_BYTES } from './identity.js';

/** In place of a distance back along the pack: what follows is spelled out. */
const SPELLED_OUT = 0;
const SEEN_MAX = 2 ** 19;

export interface Pack {
  readonly blocks: readonly Block[];
  readonly bytes: Uint8Array;
}

/** Every parent reference among `blocks` must be a true one, as it is in a ledger. */
export function encodePack(blocks: readonly Block[], carries: Carries = () => true): Pack {
  const vouched = new Set(blocks.map((block) => block.previous));
  const indexes = new Map<Hash | null, number>();
  const headers = new ByteWriter().uint(blocks.length);
  let time = 0;

  blocks.forEach((block, index) => {
    const backTo = (hash: Hash | null): number => index - (indexes.get(hash) ?? index);
    headers.uint(backTo(block.previous));
    if (backTo(block.previous) === SPELLED_OUT) {
      headers.hex(block.node).uint(block.sequence);
      headers.hex(block.previous ?? '');
    }
    headers.list(block.seen, (ref) => {
      headers.uint(backTo(ref.hash));
      if (backTo(ref.hash) === SPELLED_OUT) writeBlockRef(headers, ref);
    });
    headers.int(block.time - time).uint(block.changes.length);
    headers.flag(!vouched.has(block.hash));
    if (!vouched.has(block.hash)) headers.raw(present(block.signature));
    time = block.time;
    indexes.set(block.hash, index);
  });

  const changes = encodeChangeRun(
    blocks.flatMap((block) => block.changes),
    carries,
  );
  return { blocks, bytes: sealEnvelope([...changes, headers]) };
}

/** Reads a pack and computes its hashes. It does not check signatures: see {@link findForgery}. */
export function decodePack(
  bytes: Uint8Array,
  held: ChunkSource = () => undefined,
  budget = new Budget(),
): Pack {
  const envelope = new EnvelopeReader(bytes, budget);
  const changes = nameChangeRun(decodeChangeRun(envelope, budget, held));
  const headers = envelope.nextColumn();
  const blocks: Block[] = [];
  let time = 0;
  let taken = 0;

  for (let count = headers.uint(); count > 0; count--) {
    const { node, sequence, previous } = readLineage(headers, blocks);
    const seen = headers.list(() => readSeen(headers, blocks), SEEN_MAX);
    budget.spend(headerWeight(seen.length));
    time += headers.int();
    if (time < 0 || time > TIME_MAX) throw new DecodeError('a time is out of range');
    const own = changes.slice(taken, taken + headers.uint(changes.length - taken));
    taken += own.length;
    const signature = headers.flag() ? new Uint8Array(headers.raw(SIGNATURE_BYTES)) : null;
    const hash = hashBlock({ node, sequence, previous, seen, time, changes: own });
    blocks.push({ node, sequence, previous, seen, time, changes: own, hash, signature });
  }
  if (taken < changes.length) throw new DecodeError('a change belongs to no block');
  envelope.end();
  return { blocks, bytes };
}

/** Whether these blocks pack differently for different readers. */
export function hasChunks(blocks: readonly Block[]): boolean {
  return blocks.some((block) => block.changes.some(isChunked));
}

/** The first block that neither its own signature nor a successor among `blocks` vouches for. */
export function findForgery(blocks: readonly Block[]): Block | undefined {
  // A successor vouches only for its own node's block; else anyone could sign in another's name.
  const vouched = new Set(blocks.map((block) => `${block.node}${block.previous ?? ''}`));
  return blocks.find(({ node, hash, signature }) =>
    signature === null ? !vouched.has(node + hash) : !isSignedBy(node, hash, signature),
  );
}

function readLineage(
  headers: ByteReader,
  blocks: readonly Block[],
): Pick<BlockFields, 'node' | 'sequence' | 'previous'> {
  const back = headers.uint(blocks.length);
  if (back !== SPELLED_OUT) {
    const { node, sequence, hash } = present(blocks[blocks.length - back]);
    return { node, sequence: sequence + 1, previous: hash };
  }
  const node = headers.hex(NODE_ID_BYTES);
  const sequence = headers.uint(2 ** 48);
  return { node, sequence, previous: sequence === 0 ? null : headers.hex(HASH_BYTES) };
}

function readSeen(headers: ByteReader, blocks: readonly Block[]): BlockRef {
  const back = headers.uint(blocks.length);
  if (back === SPELLED_OUT) return readBlockRef(headers);
  return blockRefOf(present(blocks[blocks.length - back]));
}
