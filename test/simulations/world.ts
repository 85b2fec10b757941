import { onTestFinished } from 'vitest';
import { Scheduler } from '../../simulations/world/scheduler.js';

export async function advance(scheduler, durationMs) {
  let isOver = false;
  scheduler.after(durationMs, () => (isOver = true));
  await scheduler.run(() => isOver);
}

/** Virtual time that passes by itself until the test ends, for suites that were written for real parts. */
export function runningScheduler() {
  const scheduler = new Scheduler();
  let isRunning = true;
  const pump = async () => {
    await advance(scheduler, 1);
    if (isRunning) setImmediate(pump);
  };
  setImmediate(pump);
  onTestFinished(() => void (isRunning = false));
  return scheduler;
}
