// Whether memory levels off, under ten minutes of mixed load on two federated nodes.
import { setTimeout as pause } from 'node:timers/promises';
import { NodeProcess } from '../drivers/node-process.js';
import { residentMB } from '../drivers/resident-memory.js';
import { atMost, type Report } from '../harness/figure.js';
import { median, perSecond, samplesOf, timed } from '../harness/measure.js';
import { sized } from '../harness/settings.js';
import { MixedLoad } from './mixed-load.js';
import { Site } from './site.js';
import { stockWorks } from './stock.js';

const WORKS = sized(4000);
const USERS = 8;
const MINUTES = 10;
const MINUTE_MS = sized(60_000);
const SAMPLES_PER_MINUTE = 30;
/** The library itself grows all along, so level is not quite flat. */
const GROWTH_MAX = 1.1;

export async function soak(report: Report): Promise<void> {
  const site = new Site('soak-founder', await stockWorks(WORKS));
  const founder = await site.node.start();
  const replica = await new NodeProcess('soak-replica').join(founder);
  await replica.levelWith(founder);

  const users = Array.from({ length: USERS }, (_, user) => {
    const own = site.stock.ids.filter((_, index) => index % USERS === user);
    return new MixedLoad(`user ${user}`, user % 2 === 0 ? founder : replica, site.library, own);
  });
  const deadline = performance.now() + MINUTES * MINUTE_MS;
  const { ms } = await timed(() =>
    Promise.all([
      ...users.map((user) => user.runUntil(deadline)),
      watchMemory(report, 'the founder', founder),
      watchMemory(report, 'the replica', replica),
    ]),
  );
  const steps = users.reduce((sum, user) => sum + user.steps, 0);
  report({ what: 'the load', value: perSecond(steps, ms), unit: 'steps/s' });

  await replica.levelWith(founder);
  for (const node of [founder, replica]) {
    const visitor = await site.visit(node);
    for (const id of site.stock.ids) await visitor.read(id);
  }
}

async function watchMemory(report: Report, name: string, node: NodeProcess): Promise<void> {
  const minutes: number[][] = [];
  while (minutes.length < MINUTES) {
    const samples = await samplesOf(SAMPLES_PER_MINUTE, async () => {
      await pause(MINUTE_MS / SAMPLES_PER_MINUTE);
      return residentMB(node);
    });
    minutes.push(samples);
    const what = `${name}: resident in minute ${minutes.length}`;
    report({ what, value: median(samples), unit: 'MB' });
  }
  report({
    what: `${name}: resident in minutes 9 and 10`,
    value: median(minutes.slice(8, 10).flat()),
    unit: 'MB',
    beside: { what: 'minutes 5 and 6', value: median(minutes.slice(4, 6).flat()) },
    goal: atMost(GROWTH_MAX),
  });
}
