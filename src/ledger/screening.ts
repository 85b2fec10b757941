import { type Block, weightOfBlocks } from './block.js';
import { DecodeError } from './bytes.js';
import { MissingChunkError } from './chunked-body.js';
import { OversizeError } from './envelope.js';
import type { Hash } from './hash.js';
import type { Ledger } from './ledger.js';
import { decodePack, encodePack, findForgery, type Pack } from './pack.js';

export type Verdict =
  /** `pack` holds just the blocks that the ledger lacks, ready to append. */
  | { readonly kind: 'new'; readonly pack: Pack }
  | { readonly kind: 'known' }
  | { readonly kind: 'forged' | 'malformed' | 'oversized' | 'unattached'; readonly detail: string };

/** Checks untrusted bytes as a pack, against a ledger that it does not change. All or nothing. */
export function screenPack(bytes: Uint8Array, ledger: Ledger, held = ledger.grandMap.get): Verdict {
  let pack: Pack;
  try {
    pack = decodePack(bytes, held);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (error instanceof MissingChunkError) return { kind: 'unattached', detail: error.message };
    const kind = error instanceof OversizeError ? 'oversized' : 'malformed';
    return { kind, detail: `a pack cannot be read: ${error.message}` };
  }

  const fresh = withoutKnown(pack.blocks, ledger);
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
  const isUsable = fresh.length === pack.blocks.length && bytes.length <= weightOfBlocks(fresh);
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
