import { expect, it, vi } from 'vitest';
import { eachSeed } from '../support/seeded.js';
import { sized } from '../support/size.js';
import { KINDS, playRun } from '../consensus/random-run.js';

// So that a short run crosses many checkpoints.
vi.mock('../../consensus/limits.js', async (original) => ({
  ...(await original()),
  SLOTS_PER_CHECKPOINT: 2,
}));

// The long suite multiplies it by three.
const RUNS = sized(180, 60);
const HANG_MS = 3_600_000;

it.each(KINDS)(
  'stays safe in bad weather while it prunes, and recovers: %s',
  { timeout: HANG_MS },
  async (kind) => {
    let slots = 0;
    await eachSeed(RUNS, (dice, run) => (slots += playRun(dice, run, kind, { prunes: true })));
    expect(slots).toBeGreaterThan(3 * RUNS);
  },
);
