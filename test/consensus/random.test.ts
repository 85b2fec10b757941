import { expect, it } from 'vitest';
import { eachSeed } from '../support/seeded.js';
import { KINDS, playRun } from './random-run.js';

const RUNS = 9;

it.each(KINDS)('stays safe in bad weather, and recovers: %s', async (kind) => {
  let slots = 0;
  await eachSeed(RUNS, (dice, run) => (slots += playRun(dice, run, kind)));
  expect(slots).toBeGreaterThan(3 * RUNS);
});
