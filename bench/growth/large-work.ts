// What `revisions` and `size` share: two nodes, each with one work that matters among small ones.
import { present } from '../../src/runtime/invariant.js';
import type { Report } from '../harness/figure.js';
import { median } from '../harness/measure.js';
import { growth, mapBoth, type Pair } from './comparison.js';
import { type Site, startUpMs } from './site.js';

export function largeWorkOf({ stock }: Site): number {
  return present(stock.others[0]).id;
}

export async function compareStarts(
  report: Report,
  sizes: Pair<string>,
  sites: Pair<Site>,
): Promise<void> {
  const reads: { site: Site; ms: number }[] = [];
  const starts = await startUpMs(sites, async (site) => {
    const visitor = await site.visit();
    reads.push({ site, ms: await visitor.read(largeWorkOf(site)) });
  });
  const firstReads = mapBoth(sites, (site) =>
    median(reads.filter((read) => read.site === site).map(({ ms }) => ms)),
  );
  report(growth('start-up', sizes, starts));
  report({ ...growth('the first read after a start', sizes, firstReads), goal: undefined });
}
