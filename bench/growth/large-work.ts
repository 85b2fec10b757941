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
  const firsts: { site: Site; read: number; 'find refs': number }[] = [];
  const starts = await startUpMs(sites, async (site) => {
    const visitor = await site.visit();
    const id = largeWorkOf(site);
    firsts.push({ site, read: await visitor.read(id), 'find refs': await visitor.findRefs(id) });
  });
  report(growth('start-up', sizes, starts));
  for (const request of ['read', 'find refs'] as const) {
    const medians = mapBoth(sites, (site) =>
      median(firsts.filter((first) => first.site === site).map((first) => first[request])),
    );
    report({ ...growth(`the first ${request} after a start`, sizes, medians), goal: undefined });
  }
}
