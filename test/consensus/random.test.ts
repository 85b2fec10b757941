import { expect, it } from 'vitest';
import { eachSeed } from '../support/seeded.js';
import { KINDS, playRun } from './random-run.js';

const RUNS = 4;

it.each(KINDS)('stays safe in bad weather, and recovers: %s', async (kind) => {
  let slots = 0;
  // Each kind takes up the sizes where the last left off, so that together they cover them all.
  const first = RUNS * KINDS.indexOf(kind);
  await eachSeed(RUNS, (dice, run) => (slots += playRun(dice, first + run, kind)));
  expect(slots).toBeGreaterThan(RUNS);
});
