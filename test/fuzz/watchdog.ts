import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';

/** It only bounds a hang: a round takes seconds. */
const HANG_MS = 110_000;

const WATCHDOG = `
  const { workerData } = require('node:worker_threads');
  setTimeout(() => {
    require('node:fs').writeSync(2, 'A case hangs. ' + workerData + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, ${HANG_MS});
`;

/** A loop that never yields would stop the test's own timeout too, so another thread watches. */
export function watchForHang(replay) {
  const worker = new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: replay });
  onTestFinished(() => worker.terminate().then(() => {}));
}
