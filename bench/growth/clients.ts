// What one more client meets among ten times as many. Only the side whose turn it is edits.
import { setTimeout as pause } from 'node:timers/promises';
import { counted, type Report } from '../harness/figure.js';
import { repeats, sized } from '../harness/settings.js';
import {
  compareRequests,
  type Contender,
  forBoth,
  mapBoth,
  spaced,
  usualRequests,
} from './comparison.js';
import { Crowd } from './crowd.js';
import { Site } from './site.js';
import { stockWorks } from './stock.js';

const COUNTS = { usual: sized(100), large: sized(1000) };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} clients`);
/** Both nodes hold the same works: enough for the larger crowd, and as many for the visitor. */
const WORKS = 2 * COUNTS.large;
const PLAN = { rounds: repeats(4), batch: 40 };
/** Requests that came back to back would slip in between the crowd's. */
const REST_MS = 10;

export async function clients(report: Report): Promise<void> {
  const sides = await forBoth(COUNTS, crowded);
  await compareRequests(report, SIZES, sides, PLAN);
  await forBoth(sides, ({ crowd }) => crowd.check());
}

async function crowded(count: number): Promise<Contender & { readonly crowd: Crowd }> {
  const site = new Site(`clients-${count}`, await stockWorks(WORKS));
  await site.node.start();
  const crowd = await Crowd.gather(site, site.stock.ids.slice(0, count));
  const free = site.stock.ids.slice(COUNTS.large);
  const requests = usualRequests(await site.visit(), () => site.dice.pick(free));
  return {
    crowd,
    requests: spaced(requests, () => pause(REST_MS)),
    during: (turn) => crowd.editsDuring(turn),
  };
}
