import { expect, it, vi } from 'vitest';
import { eachSeed } from '../support/seeded.js';
import { KINDS, playRun } from './random-run.js';

// So that a short run crosses many checkpoints.
vi.mock('../../consensus/limits.js', async (original) => ({
  ...(await original()),
  SLOTS_PER_CHECKPOINT: 2,
}));

const RUNS = 2;

it.each(KINDS)('stays safe in bad weather while it prunes, and recovers: %s', async (kind) => {
  let slots = 0;
  await eachSeed(RUNS, (dice, run) => (slots += playRun(dice, run, kind, { prunes: true })));
  expect(slots).toBeGreaterThan(RUNS);
});
