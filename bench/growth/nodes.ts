// Ten times as many nodes. Times are real ones, of one node's work, with no disk and no sockets.
import { Dice } from '../../simulations/world/dice.js';
import { present } from '../../src/runtime/invariant.js';
import { counted, type Report } from '../harness/figure.js';
import { inTurns, median } from '../harness/measure.js';
import { repeats, settings, sized } from '../harness/settings.js';
import { workText } from '../inputs/prose.js';
import {
  compareRequests,
  type Contender,
  forBoth,
  growth,
  mapBoth,
  spaced,
  usualRequests,
} from './comparison.js';
import { ExpectedLibrary } from './expected-library.js';
import { SimulatedFederation, type Traffic } from './simulated-federation.js';
import { PAGE_SIZE, Visitor } from './visitor.js';

const COUNTS = { usual: 4, large: settings().isQuick ? 8 : 40 };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} nodes`);
const WORKS = 2 * PAGE_SIZE;
const PLAN = { rounds: repeats(5), batch: 10 };
const COUNTED_EDITS = sized(200);
const STARTS = repeats(5);
/** In virtual time: enough for all that a request sent to arrive, and be answered. */
const REST_MS = 100;

interface Side extends Contender {
  readonly federation: SimulatedFederation;
  readonly library: ExpectedLibrary;
}

export async function nodes(report: Report): Promise<void> {
  const sides = await forBoth(COUNTS, (count) => {
    const federation = new SimulatedFederation();
    return federation.run(() => populate(federation, count));
  });
  await compareRequests(report, SIZES, sides, PLAN);

  const traffic = await forBoth(sides, (side) => side.federation.run(() => trafficPerEdit(side)));
  for (const unit of ['messages', 'bytes'] as const) {
    const sent = mapBoth(traffic, (each) => each[unit]);
    report({ ...growth('sent by all, for an edit', SIZES, sent, unit), goal: undefined });
  }

  const restarts = mapBoth(sides, (side) => () => side.federation.run(() => restart(side)));
  report(growth('start-up', SIZES, mapBoth(await inTurns(STARTS, restarts), median)));
}

async function populate(federation: SimulatedFederation, count: number): Promise<Side> {
  await federation.grow(count);
  const port = await federation.connect();
  const ids = await Promise.all(
    Array.from({ length: WORKS }, (_, index) =>
      port.call('work_create', { edition: { text: workText(index) } }),
    ),
  );
  await federation.level();
  const library = new ExpectedLibrary({ ids, others: [] });
  const dice = new Dice('nodes');
  const requests = usualRequests(new Visitor(port, library, dice), () => dice.pick(ids));
  return {
    federation,
    library,
    requests: spaced(requests, () => federation.sleep(REST_MS)),
    during: (turn) => federation.run(turn),
  };
}

/** It counts whatever else the nodes say meanwhile, and leaves out the grab. */
async function trafficPerEdit({ federation, library }: Side): Promise<Traffic> {
  const port = await federation.connect();
  const visitor = new Visitor(port, library, new Dice('traffic'));
  const id = present(library.ascending[0]);
  await port.call('work_grab', { work_id: id });
  await federation.sleep(REST_MS);

  const before = federation.traffic;
  for (let edit = 0; edit < COUNTED_EDITS; edit++) {
    await visitor.editGrabbed(id);
    await federation.sleep(REST_MS);
  }
  await federation.level();
  const { messages, bytes } = federation.traffic;
  return {
    messages: (messages - before.messages) / COUNTED_EDITS,
    bytes: (bytes - before.bytes) / COUNTED_EDITS,
  };
}

async function restart({ federation, library }: Side): Promise<number> {
  const ms = await federation.restart();
  // An edit that reaches every node shows that it is back among them.
  const visitor = new Visitor(await federation.connect(), library, new Dice('restart'));
  await visitor.edit(present(library.ascending[1]));
  await federation.level();
  return ms;
}
