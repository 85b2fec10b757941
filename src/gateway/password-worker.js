// Runs on a thread of its own. It is JavaScript so that it starts the same from source and built.
import { parentPort } from 'node:worker_threads';
import { argon2id } from 'hash-wasm';

/** @typedef {import('./passwords.js').Job} Job */

/** Beyond this a password is not searched for patterns, which costs the square of its length. */
const JUDGED_LENGTH_MAX = 100;

/** @type {import('@zxcvbn-ts/core').ZxcvbnFactory | undefined} */
let judge;

/**
 * @param {string} password
 * @returns {Promise<number>}
 */
async function guessesFor(password) {
  if (judge === undefined) {
    const { ZxcvbnFactory } = await import('@zxcvbn-ts/core');
    const { dictionary, adjacencyGraphs } = await import('@zxcvbn-ts/language-common');
    judge = new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs });
  }
  return judge.check(password.slice(0, JUDGED_LENGTH_MAX)).guesses;
}

parentPort?.on('message', (/** @type {Job} */ job) => {
  const answer =
    job.type === 'judge'
      ? guessesFor(job.password)
      : argon2id({ ...job.options, outputType: 'binary' });
  void answer.then((value) => parentPort?.postMessage(value));
});
