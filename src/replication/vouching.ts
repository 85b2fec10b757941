import type { Membership } from '../governance/membership.js';
import { type Block, parentsOf } from '../ledger/block.js';
import type { Hash } from '../ledger/hash.js';

/** Whether each of these blocks, parents first, is a present member's or an ancestor of one. */
export function isVouched(blocks: readonly Block[], membership: Membership): boolean {
  if (blocks.every((block) => membership.has(block.node))) return true;
  const followed = new Set<Hash>();
  for (const block of blocks.toReversed()) {
    if (!membership.has(block.node) && !followed.has(block.hash)) return false;
    for (const parent of parentsOf(block)) followed.add(parent.hash);
  }
  return true;
}
