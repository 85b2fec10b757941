// Runs clients' schemas and filters, in a process that the node kills if they run away.
// It is JavaScript so that it starts the same from source and built.
import { Worker } from 'node:worker_threads';
import { compileFilter } from './filters.js';
import { compileSchema } from './schemas.js';

/** @typedef {import('./evaluator.js').Job} Job */
/** @typedef {import('./evaluator.js').Answer} Answer */

/** The node reads an answer in one step. */
const RESULTS_LENGTH_MAX = 16 * 1024 * 1024;
/** If the node is killed while this process spins, only another thread can notice. */
const WATCHDOG = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 1000)`;

/**
 * @param {Job} job
 * @returns {Promise<Answer>}
 */
async function answer(job) {
  const evaluate = job.language === 'schema' ? compileSchema(job.source) : compileFilter(job);
  const results = [];
  let length = 0;
  for (const document of job.documents) {
    const result = await evaluate(JSON.parse(document));
    length += result.length;
    if (length > RESULTS_LENGTH_MAX) return { fault: 'its results are too large' };
    results.push(result);
  }
  return { results };
}

new Worker(WATCHDOG, { eval: true, execArgv: [] }).unref();
process.on('message', (/** @type {Job} */ job) => {
  void answer(job)
    // JSONata throws plain objects.
    .catch((/** @type {unknown} */ error) => ({
      fault: String(/** @type {Error} */ (error).message),
    }))
    .then((value) => process.send?.(value));
});
// The first schema of a process takes far longer than the rest, which no client should pay for.
compileSchema('{"type":"object"}');
process.send?.('ready');
