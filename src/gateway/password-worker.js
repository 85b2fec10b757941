// Runs on a thread of its own. It is JavaScript so that it starts the same from source and built.
import { parentPort } from 'node:worker_threads';
import { argon2id } from 'hash-wasm';

/** @typedef {import('./passwords.js').Job} Job */

parentPort?.on('message', (/** @type {Job} */ job) => {
  const answer =
    job.type === 'judge'
      ? import('../access/guesses.js').then(({ guessesFor }) => guessesFor(job.password))
      : argon2id({ ...job.options, outputType: 'binary' });
  void answer.then((value) => parentPort?.postMessage(value));
});
