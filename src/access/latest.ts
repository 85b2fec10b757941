import type { History } from '../reconciliation/history.js';
import { VersionVector } from '../reconciliation/version-vector.js';

/**
 * Of ascending changes, those that pass a test and that no other which passes has seen, in an order
 * that is the same on every node. The test is costly, so those that were seen are spared it.
 */
export function latestThat<Item extends { readonly revision: number }>(
  history: History,
  items: readonly Item[],
  passes: (item: Item) => boolean,
): Item[] {
  const latest: Item[] = [];
  let seen = VersionVector.EMPTY;
  for (const item of items.toReversed()) {
    if (history.includes(seen, item.revision) || !passes(item)) continue;
    latest.push(item);
    seen = seen.join(history.vectorOf([item.revision]));
  }
  return latest.sort((a, b) => history.compare(a.revision, b.revision));
}
