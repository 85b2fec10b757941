import { isWithin } from './block-graph.js';
import type { Hash } from './hash.js';
import type { Ledger } from './ledger.js';
import type { Carrier } from './segment.js';

/** A change, and a signed block that carried it. */
export interface Moment extends Carrier {
  readonly hash: Hash;
}

/**
 * Whether one change was made before another, the same on every node. A block that has seen
 * another is later, whatever its clock said; clocks decide only between concurrent blocks.
 */
export function isEarlier(ledger: Ledger, a: Moment, b: Moment): boolean {
  if (a.branch === b.branch && a.sequence !== b.sequence) return a.sequence < b.sequence;
  if (a.branch === b.branch) {
    const order = ledger.blockAt(a).changes.map(({ hash }) => hash);
    return order.indexOf(a.hash) < order.indexOf(b.hash);
  }
  const byClock = a.time - b.time;
  // A block is never stored before one that it has seen, so no pack need be read if these agree.
  if (byClock * (ledger.packNumberOf(a) - ledger.packNumberOf(b)) > 0) return byClock < 0;
  if (isWithin(ledger.at(b).past, a)) return true;
  if (isWithin(ledger.at(a).past, b)) return false;
  return byClock === 0 ? a.hash < b.hash : byClock < 0;
}
