import { beforeEach, describe, expect, it } from 'vitest';
import { Dice } from '../../simulations/world/dice.js';
import { Disk } from '../../simulations/world/disk.js';
import { Hub } from '../../simulations/world/network.js';
import { Process } from '../../simulations/world/process.js';
import { Scheduler } from '../../simulations/world/scheduler.js';
import { LIMITS, networkContract } from '../transport/network-contract.js';
import { Recorder } from '../transport/recorder.js';
import { advance, runningScheduler } from './world.js';

const CLEAR = { delay_ms: [1, 3], loss: 0, duplication: 0, reordering: 0 };

function worldOn(scheduler, weather = CLEAR) {
  const options = { intercept: (_, message) => [message], spoiled() {}, weather: () => weather };
  const hub = new Hub({ seed: 1, scheduler, limits: LIMITS, ...options });
  let count = 0;
  const start = async (greet = undefined) => {
    const [id, address] = [String(++count).repeat(64), `node-${count}`];
    const process = new Process(scheduler);
    const network = hub.network(id, address, process);
    const accepted = [];
    await network.start((link) => {
      accepted.push(new Recorder(link));
      greet?.(link);
    });
    return { id, address, network, accepted, process };
  };
  return { hub, start };
}

describe('on running time', () => {
  let world;
  beforeEach(() => void (world = worldOn(runningScheduler())));
  networkContract('the simulated network', (greet) => world.start(greet));
});

async function linked(weather = undefined) {
  const scheduler = new Scheduler();
  const { hub, start } = worldOn(scheduler, weather);
  const [a, b] = [await start(), await start()];
  const dialled = a.network.dial(b.address);
  await advance(scheduler, 100);
  return { scheduler, hub, a, b, near: new Recorder(await dialled), far: b.accepted[0] };
}

describe('the simulated network', () => {
  it('holds one direction until it is healed, and lets the other pass', async () => {
    const { scheduler, hub, a, b, near, far } = await linked();
    const heal = hub.block(a.address, b.address);
    near.say('held');
    far.say('passes');
    await advance(scheduler, 20_000);
    expect([far.texts, near.texts]).toEqual([[], ['passes']]);
    heal();
    expect(far.texts).toEqual(['held']);
  });

  it('ends a link whose far end has been paused for 40 seconds, and not 30', async () => {
    const { scheduler, b, near } = await linked();
    b.process.pause();
    await advance(scheduler, 30_000);
    expect(near.isClosed).toBe(false);
    await advance(scheduler, 10_000);
    expect(near.isClosed).toBe(true);
  });

  it('loses, repeats and reorders in bad weather, and then gives the link up', async () => {
    const weather = { ...CLEAR, loss: 0.1, duplication: 0.1, reordering: 0.1 };
    const { scheduler, near, far } = await linked(weather);
    for (let number = 0; number < 200; number++) near.say(String(number));
    await advance(scheduler, 45_000);
    const distinct = [...new Set(far.texts)].map(Number);
    expect(distinct.length).toBeLessThan(Math.min(200, far.texts.length));
    expect(distinct).not.toEqual(distinct.toSorted((x, y) => x - y));
    expect(far.isClosed).toBe(true);
  });
});

describe('the simulated disk', () => {
  it('keeps a write that a crash interrupts whole, or not at all', () => {
    const outcomes = new Set();
    for (let seed = 0; seed < 20; seed++) {
      const process = new Process(new Scheduler());
      const disk = new Disk({ dice: new Dice(seed), flushMs: () => [1, 5], flushed() {} });
      void disk.open(process).write(new Map(['a', 'b'].map((key) => [key, Buffer.from(key)])));
      process.kill();
      outcomes.add([...disk.image().keys()].join());
    }
    expect(outcomes).toEqual(new Set(['', 'a,b']));
  });
});
