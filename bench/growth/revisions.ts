// Ten times as many revisions of one work, whose text has the same length.
import { counted, type Report } from '../harness/figure.js';
import { repeats, sized } from '../harness/settings.js';
import { compareRequests, forBoth, mapBoth, usualRequests } from './comparison.js';
import { compareStarts, largeWorkOf } from './large-work.js';
import { Site } from './site.js';
import { stockLargeWork } from './stock.js';

const COUNTS = { usual: sized(26_000), large: sized(260_000) };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} revisions`);
const LENGTH = sized(100_000);
const PLAN = { rounds: repeats(10), batch: 10 };

export async function revisions(report: Report): Promise<void> {
  const sites = await forBoth(
    COUNTS,
    async (count) => new Site(`revisions-${count}`, await stockLargeWork(LENGTH, count)),
  );
  await compareStarts(report, SIZES, sites);
  const contenders = await forBoth(sites, async (site) => {
    await site.node.start();
    const [visitor, id] = [await site.visit(), largeWorkOf(site)];
    const requests = usualRequests(visitor, () => id);
    return { requests: { ...requests, 'find refs': () => visitor.findRefsAfterEdit(id) } };
  });
  await compareRequests(report, SIZES, contenders, PLAN);
}
