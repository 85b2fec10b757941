// Runs one benchmark apart from the rest, and leaves no process or file of it behind.
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { Child } from './child.js';
import type { Figure, Report } from './figure.js';
import { scratchFolder } from './scratch.js';

const SCRIPT = new URL('benchmark-main.js', import.meta.url);
const MINUTES_MAX = 30;
const STOP_POLL_MS = 50;
const STOP_POLLS_MAX = 100;

export type Ending =
  { readonly state: 'done' } | { readonly state: 'skipped' | 'failed'; readonly reason: string };

export type Message = { readonly figure: Figure } | { readonly ending: Ending };

export async function supervise(
  name: string,
  report: Report,
  interruption: AbortSignal,
): Promise<Ending> {
  const scratch = scratchFolder();
  const child = new Child({
    label: name,
    script: SCRIPT,
    args: [name],
    env: { ...process.env, TMPDIR: scratch },
    isOurs: true,
    hasChannel: true,
    leadsGroup: true,
  });
  const waiting = new AbortController();
  try {
    return await Promise.race([
      endingOf(child, report),
      once(interruption, 'abort', { signal: waiting.signal }).then(() => failed('interrupted')),
      pause(MINUTES_MAX * 60_000, failed(`it took over ${MINUTES_MAX} minutes`), { ref: false }),
    ]);
  } finally {
    waiting.abort();
    if (child.process.pid !== undefined) await stopGroup(child.process.pid);
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function endingOf(child: Child, report: Report): Promise<Ending> {
  let ending: Ending | undefined;
  child.process.on('message', (message: Message) => {
    if ('figure' in message) report(message.figure);
    else ending = message.ending;
  });
  await Promise.all([once(child.process, 'disconnect'), child.ended]);
  return ending ?? failed((await child.failure()).message);
}

function failed(reason: string): Ending {
  return { state: 'failed', reason };
}

async function stopGroup(leader: number): Promise<void> {
  signalGroup(leader, 'SIGTERM');
  for (let poll = 0; poll < STOP_POLLS_MAX; poll++) {
    if (!signalGroup(leader, 0)) return;
    await pause(STOP_POLL_MS);
  }
  signalGroup(leader, 'SIGKILL');
}

/** False if the group has no process left. */
function signalGroup(leader: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-leader, signal);
  } catch {
    return false;
  }
}
