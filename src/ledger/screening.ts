import { KiB, PACK_BYTES_MAX } from '../runtime/limits.js';
import { type Block, weightOfBlocks } from './block.js';
import { DecodeError } from './bytes.js';
import { MissingChunkError } from './chunked-body.js';
import { Budget, OversizeError } from './envelope.js';
import type { Hash } from './hash.js';
import type { Ledger } from './ledger.js';
import { decodePack, encodePack, findForgery, type Pack } from './pack.js';

/** The weight that takes about as long to decode as a signature does to check. */
const SIGNATURE_WEIGHT = 8 * KiB;

export type Verdict =
  /** `pack` holds just the blocks that the ledger lacks, ready to append. */
  | { readonly kind: 'new'; readonly pack: Pack }
  | { readonly kind: 'known' }
  | { readonly kind: 'forged' | 'malformed' | 'oversized' | 'unattached'; readonly detail: string };

/** `waste` is the work that it took, as weight, beyond what its new blocks account for. */
export type Screening = Verdict & { readonly waste: number };

/** Checks untrusted bytes as a pack, against a ledger that it does not change. All or nothing. */
export function screenPack(
  bytes: Uint8Array,
  ledger: Ledger,
  held = ledger.grandMap.get,
): Screening {
  const budget = new Budget();
  const decoded = (): number =>
    Math.min(Math.max(budget.weight, budget.unpackedBytes), PACK_BYTES_MAX);
  let pack: Pack;
  try {
    pack = decodePack(bytes, held, budget);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { ...verdictOnUnread(error), waste: decoded() };
  }

  const fresh = withoutKnown(pack.blocks, ledger);
  const verdict = verdictOn(pack, fresh, ledger);
  if (verdict.kind === 'new') return { ...verdict, waste: decoded() - weightOfBlocks(fresh) };
  return { ...verdict, waste: decoded() + weightOfSignatures(fresh) };
}

/** What it wastes to screen new blocks and then not take them, beside the screening's `waste`. */
export function wasteOfRefusing(blocks: readonly Block[]): number {
  return weightOfBlocks(blocks) + weightOfSignatures(blocks);
}

function weightOfSignatures(blocks: readonly Block[]): number {
  return SIGNATURE_WEIGHT * blocks.filter(({ signature }) => signature !== null).length;
}

function verdictOnUnread(error: DecodeError): Verdict {
  if (error instanceof MissingChunkError) return { kind: 'unattached', detail: error.message };
  const kind = error instanceof OversizeError ? 'oversized' : 'malformed';
  return { kind, detail: `a pack cannot be read: ${error.message}` };
}

function verdictOn(pack: Pack, fresh: readonly Block[], ledger: Ledger): Verdict {
  if (fresh.length === 0) return { kind: 'known' };
  const forgery = findForgery(fresh);
  if (forgery !== undefined) {
    const detail = `block ${forgery.sequence} of node ${forgery.node} is not what that node signed`;
    return { kind: 'forged', detail };
  }
  if (!ledger.holdsParentsOf(fresh)) {
    return { kind: 'unattached', detail: 'a block follows one that is missing' };
  }
  // Bytes beyond the blocks' weight are padding, which is not worth storing.
  const isUsable =
    fresh.length === pack.blocks.length && pack.bytes.length <= weightOfBlocks(fresh);
  const isNew = (hash: Hash): boolean => ledger.grandMap.broughtBy(hash) === undefined;
  return { kind: 'new', pack: isUsable ? pack : encodePack(fresh, isNew) };
}

function withoutKnown(blocks: readonly Block[], ledger: Ledger): Block[] {
  const taken = new Set<Hash>();
  return blocks.filter((block) => {
    if (taken.has(block.hash) || ledger.find(block) !== undefined) return false;
    taken.add(block.hash);
    return true;
  });
}
