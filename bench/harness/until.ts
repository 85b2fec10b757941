import { setTimeout as pause } from 'node:timers/promises';

const PATIENCE_MS = 10 * 60_000;

/** Asks every `pollMs` until the condition holds. */
export async function until(
  what: string,
  pollMs: number,
  holds: () => boolean | Promise<boolean>,
): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await pause(pollMs);
  }
}
