// One thing at a time, between real processes, beside the floor.
import assert from 'node:assert/strict';
import { TIMEOUT_MS } from '../../consensus/limits.js';
import { present } from '../../src/runtime/invariant.js';
import { NodeProcess } from '../drivers/node-process.js';
import { Writer } from '../drivers/writer.js';
import { atMost, type Figure, type Report } from '../harness/figure.js';
import { inTurns, median, medianOf, millisecondsOf, samplesOf } from '../harness/measure.js';
import { repeats, sized } from '../harness/settings.js';
import { Typist } from '../inputs/typist.js';
import { startFloor } from './floor.js';
import { decide, failover, federate } from './voting.js';

// A node runs for months, and the engine compiles a function only after thousands of calls.
const EDITS = { warmUp: sized(10_000), batches: repeats(20), batch: 100 };
const DECISIONS = { warmUp: sized(600), batches: repeats(10), batch: 20 };
const KILLS = repeats(5);

type Sample = () => Promise<number>;

export async function latency(report: Report): Promise<void> {
  const floor = await startFloor();
  report(await acknowledgement(floor));
  report(await event(floor));

  const voters = await federate();
  report(await decision(floor, voters));
  // Only a process that is stopped writes its profile, so none is killed before it has.
  await Promise.all(voters.map((voter) => voter.stop()));
  await Promise.all(voters.map((voter) => voter.start()));
  report({
    what: 'from killing the primary to a decision',
    value: await medianOf(KILLS, () => failover(voters)),
    unit: 'ms',
    beside: { what: 'the timeout', value: TIMEOUT_MS },
    goal: atMost(2),
  });
}

async function acknowledgement(floor: Sample): Promise<Figure> {
  const node = await new NodeProcess('latency-alone').start();
  const writer = await Writer.create(await node.connect());
  const typist = new Typist(0);
  const times = await besideFloor(floor, EDITS, () => {
    const patch = typist.next();
    return millisecondsOf(() => writer.edit(patch));
  });
  await writer.check();
  await node.stop();
  return { what: 'an edit, until it is acknowledged', ...times, goal: atMost(2) };
}

async function event(floor: Sample): Promise<Figure> {
  const near = await new NodeProcess('latency-near').start();
  const far = await new NodeProcess('latency-far').join(near);
  const writer = await Writer.create(await near.connect());
  await far.levelWith(near);
  const reader = await far.connect();
  let hear: ((revision: number) => void) | undefined;
  await reader.onRevision(writer.id, (revision) => hear?.(revision));

  const typist = new Typist(0);
  const times = await besideFloor(floor, EDITS, async () => {
    const patch = typist.next();
    const heard = new Promise<number>((resolve) => (hear = resolve));
    const [ms] = await Promise.all([millisecondsOf(() => heard), writer.edit(patch)]);
    assert.equal(await heard, writer.revision);
    return ms;
  });
  await writer.check(reader);
  await Promise.all([near.stop(), far.stop()]);
  return { what: 'an edit, until its event on another node', ...times, goal: atMost(5) };
}

async function decision(floor: Sample, voters: readonly NodeProcess[]): Promise<Figure> {
  // The founder is the primary, so a request from here has one more hop to go.
  const times = await present(voters[1]).asOperator((node) =>
    besideFloor(floor, DECISIONS, () => millisecondsOf(() => decide(node))),
  );
  return { what: `a decision among ${voters.length} voters`, ...times, goal: atMost(30) };
}

async function besideFloor(
  floor: Sample,
  { warmUp, batches, batch }: typeof EDITS,
  sample: Sample,
): Promise<Pick<Figure, 'value' | 'unit' | 'beside'>> {
  await samplesOf(warmUp, floor);
  await samplesOf(warmUp, sample);
  const times = await inTurns(batches, {
    floor: () => samplesOf(batch, floor),
    ours: () => samplesOf(batch, sample),
  });
  const beside = { what: 'echo and flush', value: median(times.floor.flat()) };
  return { value: median(times.ours.flat()), unit: 'ms', beside };
}
