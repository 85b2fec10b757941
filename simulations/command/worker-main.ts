// A process that runs simulations. Its argument names a bug to plant first, if any.
import { register } from 'node:module';
import { PLANTED_BUGS } from '../planted/bugs.js';
import type { Job } from './jobs.js';
import { shareVerification } from './shared-verification.js';

const bug = PLANTED_BUGS[process.argv[2] ?? ''];
if (bug !== undefined)
  register('../planted/hooks.js', { parentURL: import.meta.url, data: bug.edits });
shareVerification();
const { simulate } = await import('../simulation.js');
const { shrink } = await import('../shrink.js');

function printLog(at: number, name: string, level: string, message: string): void {
  process.stderr.write(
    `${at.toFixed(3).padStart(9)} ${name.padEnd(3)} ${level.padEnd(5)} ${message}\n`,
  );
}

function perform(job: Job): Promise<unknown> {
  if (job.kind === 'shrink') {
    return shrink(
      job.schedule,
      job.finding,
      async (schedule) => (await simulate(schedule)).finding,
    );
  }
  const { schedule, keepsHistory, isVerbose } = job;
  return simulate(schedule, { keepsHistory, logged: isVerbose === true ? printLog : undefined });
}

process.on('message', (job: Job) => void perform(job).then((result) => process.send?.(result)));
process.on('disconnect', () => process.exit());
process.send?.('ready');
