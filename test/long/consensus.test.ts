import { expect, it } from 'vitest';
import { KINDS, playRun } from '../consensus/random-run.js';
import { eachSeed } from '../support/seeded.js';
import { sized } from '../support/size.js';

// The long suite multiplies it by three.
const RUNS = sized(450, 150);
const HANG_MS = 3_600_000;

it.each(KINDS)(
  'stays safe in bad weather, and recovers: %s',
  { timeout: HANG_MS },
  async (kind) => {
    let slots = 0;
    await eachSeed(RUNS, (dice, run) => (slots += playRun(dice, run, kind)));
    expect(slots).toBeGreaterThan(3 * RUNS);
  },
);
