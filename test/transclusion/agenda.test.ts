import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { GroupCommit } from '../../src/storage/group-commit.js';
import { StagedStore } from '../../src/storage/staged-store.js';
import { Agenda } from '../../src/transclusion/agenda.js';
import { TestStore } from '../support/cluster.js';
import { VirtualClock } from '../support/virtual-clock.js';

const STEP_MS = 2;

/** Starts an item of so many steps while a flush is stalled. Gives how many ran before it ended. */
async function stepsDuringFlush(count, { isAwaited }) {
  const [clock, disk] = [new VirtualClock(), new TestStore()];
  const store = new StagedStore(disk);
  const commit = new GroupCommit(store, clock, () => undefined);
  const release = disk.stall();
  store.put('key', Uint8Array.of(1));
  commit.touch(1);
  if (isAwaited) commit.afterFlush(() => undefined);

  let taken = 0;
  function* steps() {
    for (; taken < count; taken++) yield clock.fireNext(clock.elapsed() + STEP_MS);
  }
  const item = new Agenda(clock, commit).add('index', steps());
  while (clock.pending > 0) await nextTurn();
  const during = taken;
  release();
  await item;
  return during;
}

it('long work on the agenda waits for a flush that a reply waits for, and short work does not', async () => {
  expect(await stepsDuringFlush(300, { isAwaited: true })).toBe(100);
  expect(await stepsDuringFlush(300, { isAwaited: false })).toBe(300);
  expect(await stepsDuringFlush(90, { isAwaited: true })).toBe(90);
});
