// It is JavaScript so that a worker can load it from source too. Its word lists are large: import it late.
import { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common';

/** Beyond this a password is not searched for patterns, which costs the square of its length. */
const JUDGED_LENGTH_MAX = 100;

const judge = new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs });

/**
 * @param {string} password
 * @returns {number}
 */
export function guessesFor(password) {
  return judge.check(password.slice(0, JUDGED_LENGTH_MAX)).guesses;
}
