// Ten times as many works.
import { overlapped } from '../../src/cli/library/overlap.js';
import { levelDbBytes } from '../drivers/leveldb-bytes.js';
import { peakMBAfter } from '../drivers/resident-memory.js';
import { freePort } from '../harness/free-port.js';
import { counted, type Report, under } from '../harness/figure.js';
import { repeats, sized } from '../harness/settings.js';
import { partnerOf } from '../inputs/prose.js';
import { slowEdits } from './bystander.js';
import {
  compareRequests,
  type Contender,
  forBoth,
  growth,
  mapBoth,
  type Pair,
  usualRequests,
} from './comparison.js';
import { meetAgain } from './meeting.js';
import { admitNewcomer } from './newcomer.js';
import { Site, startUpMs } from './site.js';
import { stockWorks } from './stock.js';
import { PAGE_SIZE } from './visitor.js';

const COUNTS = { usual: sized(10_000), large: sized(100_000) };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} works`);
const PLAN = { rounds: repeats(10), batch: 30 };
const MEMORY = { unit: 'MB', goal: under(400) };
const SWEEP = { editEvery: 20, searchEvery: 125 };

export async function works(report: Report): Promise<void> {
  const sites = await forBoth(
    COUNTS,
    async (count) => new Site(`works-${count}`, await stockWorks(count)),
  );
  const kBEach = levelDbBytes(sites.large.stock.dataDir) / COUNTS.large / 1000;
  report({ what: `${SIZES.large}: on disk, for each work`, value: kBEach, unit: 'kB' });
  const starts = await startUpMs(sites);
  const startUp = growth('start-up', SIZES, starts);
  report(startUp);
  report({ what: startUp.what, value: starts.large, unit: 'ms', goal: under(2000) });

  await forBoth(sites, ({ node }) => node.start());
  await compareRequests(report, SIZES, await forBoth(sites, contender), PLAN);
  const peak = await peakMBAfter(sites.large.node, sweep(sites.large));
  report({ what: `${SIZES.large}: peak memory, serving them all`, value: peak, ...MEMORY });
  await forBoth(sites, ({ node }) => node.stop());

  await catchUp(report, sites);
}

async function contender(site: Site): Promise<Contender> {
  const visitor = await site.visit();
  const sharing = site.stock.ids.filter((_, index) => partnerOf(index) !== undefined);
  const requests = {
    ...usualRequests(visitor, () => site.anyWork()),
    'find refs, of a work that has one': () => visitor.findRefs(site.dice.pick(sharing)),
  };
  return { requests };
}

/** Reads every work and every page of the list, and edits and searches as it goes. */
async function sweep(site: Site): Promise<void> {
  const visitor = await site.visit();
  await overlapped([...site.stock.ids.entries()], async ([index, id]) => {
    await visitor.read(id);
    if (index % PAGE_SIZE === 0) await visitor.list(index);
    if (index % SWEEP.editEvery === 0) await visitor.edit(id);
    if (index % SWEEP.searchEvery === 0) await visitor.findRefs(id);
  });
}

async function catchUp(report: Report, sites: Pair<Site>): Promise<void> {
  const port = await freePort();
  const arrivals = await forBoth(sites, (site) => admitNewcomer(site, port));
  const perWork = (step: 'levelMs' | 'indexedMs'): Pair<number> => ({
    usual: (1000 * arrivals.usual[step]) / COUNTS.usual,
    large: (1000 * arrivals.large[step]) / COUNTS.large,
  });
  report(growth('catch-up, for each work', SIZES, perWork('levelMs'), 'µs'));
  report(growth('catch-up and indexing, for each work', SIZES, perWork('indexedMs'), 'µs'));

  const { peakMB, edits, dataDir } = arrivals.large;
  report({ what: `${SIZES.large}: peak memory, catching up`, value: peakMB, ...MEMORY });
  report(slowEdits('at the source of that catch-up', edits.atSource));
  report(slowEdits('at the node that catches up', edits.catchingUp));
  report(slowEdits('there, while it then indexes', edits.indexing));

  const source = { dataDir: sites.large.stock.dataDir, port };
  const bytes = await meetAgain(source, dataDir, sites.large.anyWork());
  const what = `${SIZES.large}: meeting again after one edit`;
  report({ what, value: bytes / 1000, unit: 'kB', goal: under(10) });
}
