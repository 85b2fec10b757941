import fc from 'fast-check';
import { onTestFailed } from 'vitest';
import { Dice } from './dice.js';
import { sized } from './size.js';

export const SEED = Number(process.env.XUDANU_SEED ?? 20261218);
export const RUNS_FACTOR = Number(process.env.XUDANU_RUNS_FACTOR ?? sized(1, 3));

function printReplayOnFailure() {
  onTestFailed(({ task }) => {
    const settings = `XUDANU_SEED=${SEED} XUDANU_RUNS_FACTOR=${RUNS_FACTOR}`;
    const { MODE } = import.meta.env;
    const command = MODE === 'test' ? 'npm test' : `npm run test:${MODE}`;
    console.error(`Replay with: ${settings} ${command} -- ${task.file.name}`);
  });
}

/** Checks a fast-check property under the run's seed. */
export function check(property, runs) {
  printReplayOnFailure();
  return fc.assert(property, { seed: SEED, numRuns: runs * RUNS_FACTOR });
}

/** Calls `body` with a generator of its own for each run. */
export async function eachSeed(runs, body) {
  printReplayOnFailure();
  for (let run = 0; run < runs * RUNS_FACTOR; run++) await body(new Dice(SEED + run), run);
}

/** A generator for a test that makes one long run. */
export function testDice() {
  printReplayOnFailure();
  return new Dice(SEED);
}
