// One work, ten times as large.
import assert from 'node:assert/strict';
import { counted, type Report } from '../harness/figure.js';
import { median, samplesOf, timed } from '../harness/measure.js';
import { repeats, sized } from '../harness/settings.js';
import { Bystander, slowEdits } from './bystander.js';
import { compareRequests, type Contender, forBoth, mapBoth } from './comparison.js';
import { compareStarts, largeWorkOf } from './large-work.js';
import { Site } from './site.js';
import { stockLargeWork } from './stock.js';
import { READ_PASSAGE_LENGTH } from './visitor.js';

const LENGTHS = { usual: sized(100_000), large: sized(1_000_000) };
const SIZES = mapBoth(LENGTHS, (length) => `${counted(length / 1000)} kB`);
const PLAN = { rounds: repeats(5), batch: 10 };
const COMPARISONS = repeats(3);

export async function size(report: Report): Promise<void> {
  const sites = await forBoth(
    LENGTHS,
    async (length) => new Site(`size-${length}`, await stockLargeWork(length, 0)),
  );
  await compareStarts(report, SIZES, sites);
  await compareRequests(report, SIZES, await forBoth(sites, contender), PLAN);
  await compareWithCopy(report, sites.large);
}

async function contender(site: Site): Promise<Contender> {
  await site.node.start();
  const visitor = await site.visit();
  const id = largeWorkOf(site);
  const requests = {
    'an edit': () => visitor.edit(id),
    [`a read of ${counted(READ_PASSAGE_LENGTH)} characters`]: () => visitor.readPassage(id),
    'a read of the whole text': () => visitor.read(id),
    'a page of the list': () => visitor.list(),
    'find refs, after an edit': () => visitor.findRefsAfterEdit(id),
  };
  return { requests };
}

async function compareWithCopy(report: Report, site: Site): Promise<void> {
  const { id, text } = site.library.work(largeWorkOf(site));
  const cut = Math.floor(text.length / 3);
  const [head, tail] = [text.slice(0, cut), text.slice(cut + 1)];
  const client = await site.node.connect();
  const copy = await client.call('work_create', { edition: { text: `${head}#${tail}` } });
  // A search waits until the copy is indexed.
  await client.call('work_find_refs', { work_id: copy });

  const bystander = await Bystander.at(site.node);
  const comparing = samplesOf(COMPARISONS, async () => {
    const pair = { work_a: id, work_b: copy };
    const { ms, result } = await timed(() => client.call('find_shared_regions', pair));
    const shared = result.toSorted((a, b) => a.start_a - b.start_a).map((region) => region.text);
    assert(shared.join('#') === `${head}#${tail}`, 'the shared regions are wrong');
    return ms;
  });
  const edits = await bystander.editsDuring(comparing);
  await bystander.check();
  const what = `${SIZES.large}: shared regions with a near copy`;
  report({ what, value: median(await comparing), unit: 'ms' });
  report(slowEdits('during that comparison', edits));
}
