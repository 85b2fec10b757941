import { inspect } from 'node:util';
import { expect, it, onTestFailed } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { Dice } from '../support/dice.js';
import { RUNS_FACTOR, SEED } from '../support/seeded.js';
import { allocationOf } from './allocation.js';
import { claimsIn, damage } from './damage.js';
import { watchForHang } from './watchdog.js';

/** A parser may allocate this, and so much more for each byte of its input. */
const MEMORY_BYTES = 2 * MiB;
const MEMORY_PER_BYTE = 256;
/** Compiling code takes memory too, but not each time. */
const MEMORY_TRIALS = 3;
const CASES_PER_CHECK = 200;

class Wrapped {
  constructor(
    readonly inner,
    readonly wrap,
  ) {}
}

/** A sample that is damaged before `wrap` gives it the length, checksum or signature that it needs. */
export function wrapped(inner, wrap) {
  return new Wrapped(inner, wrap);
}

/**
 * Adds a target. For each round `prepare(dice)` gives:
 * - `samples`: valid inputs, as bytes, text or {@link wrapped};
 * - `parse(input)`, which refuses by giving `undefined` or `false`, or by throwing `refusal`;
 * - optionally `memoryMax`, in place of the 2 MiB, `check()`, run now and then, and `finish()`.
 */
export function fuzz(name, cases, prepare) {
  for (let seed = SEED; seed < SEED + RUNS_FACTOR; seed++) {
    it(`${name}, seed ${seed}`, async () => {
      const replay = `Replay with: npm run fuzz -- --seed ${seed} --rounds 1 '${name}'`;
      onTestFailed(() => console.error(replay));
      watchForHang(replay);
      const dice = new Dice(seed);
      await playRound(dice, cases, await prepare(dice));
    });
  }
}

export async function playRound(dice, cases, target) {
  const samples = target.samples.map((at) => (at instanceof Wrapped ? at : wrapped(at, (x) => x)));
  const verdicts = new Set();
  let count = 0;
  for (const input of casesFrom(dice, samples, cases)) {
    verdicts.add(await tryCase(target, input));
    if (++count % CASES_PER_CHECK === 0) await target.check?.();
  }
  expect([...verdicts].sort(), 'some cases are refused, and some taken').toEqual([false, true]);
  for (const { inner, wrap } of samples) {
    if (!(await isTaken(target, wrap(inner)))) throw new Error(`it refuses ${spelled(inner)}`);
  }
  await target.finish?.();
}

/** So many random cases, and about as many at most with a false claim. */
function* casesFrom(dice, samples, count) {
  const binary = samples.filter(({ inner }) => inner instanceof Uint8Array);
  for (const { inner, wrap } of binary) {
    for (const claim of claimsIn(dice, inner, count / binary.length)) yield wrap(claim);
  }
  for (let made = 0; made < count; made++) {
    const { inner, wrap } = dice.pick(samples);
    yield wrap(damage(dice, inner, dice.pick(samples).inner));
  }
}

async function tryCase(target, input) {
  const allowed = (target.memoryMax ?? MEMORY_BYTES) + MEMORY_PER_BYTE * (input.length ?? 0);
  for (let trial = 1; ; trial++) {
    const { result, bytes } = await allocationOf(() => isTaken(target, input));
    if (bytes <= allowed) return result;
    if (trial === MEMORY_TRIALS) throw new Error(`it takes ${bytes} bytes for ${spelled(input)}`);
  }
}

async function isTaken({ parse, refusal }, input) {
  try {
    const result = await parse(input);
    return result !== undefined && result !== false;
  } catch (error) {
    if (refusal !== undefined && error instanceof refusal) return false;
    throw new Error(`it throws on ${spelled(input)}`, { cause: error });
  }
}

function spelled(input) {
  const value = input instanceof Uint8Array ? Buffer.from(input).toString('hex') : input;
  return inspect(value, { depth: 5, maxArrayLength: 400, maxStringLength: 4000 });
}
