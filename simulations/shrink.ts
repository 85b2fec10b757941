import type { Finding } from './checkers/findings.js';
import { CALM, type Schedule } from './scenario/schema.js';

/** Enough to bring a hundred steps down to a few, and a bound on the wait. */
const TRIALS_MAX = 150;

export interface Shrunk {
  readonly schedule: Schedule;
  readonly finding: Finding;
  readonly trials: number;
}

/** Takes out steps and weather for as long as the same invariant still breaks (delta debugging). */
export async function shrink(
  original: Schedule,
  finding: Finding,
  run: (schedule: Schedule) => Promise<Finding | undefined>,
): Promise<Shrunk> {
  let best = { schedule: original, finding, trials: 0 };
  const attempt = async (change: Partial<Schedule>): Promise<boolean> => {
    const schedule = { ...best.schedule, ...change };
    const isSame = JSON.stringify(schedule) === JSON.stringify(best.schedule);
    if (isSame || best.trials === TRIALS_MAX) return false;
    best.trials++;
    const found = await run(schedule);
    if (found?.invariant !== finding.invariant) return false;
    best = { ...best, schedule, finding: found };
    return true;
  };
  const calm = async (): Promise<void> => {
    if (await attempt({ weather: CALM })) return;
    for (const [field, value] of Object.entries(CALM)) {
      await attempt({ weather: { ...best.schedule.weather, [field]: value } });
    }
  };

  await calm();
  for (
    let size = best.schedule.steps.length;
    size > 0;
    size = size === 1 ? 0 : Math.ceil(size / 2)
  ) {
    for (let end = best.schedule.steps.length; end > 0; end -= size) {
      const start = Math.max(0, end - size);
      await attempt({ steps: best.schedule.steps.toSpliced(start, end - start) });
    }
  }
  await calm();
  return best;
}
