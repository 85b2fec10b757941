import { describe, expect, it } from 'vitest';
import { ByteReader, ByteWriter, DecodeError } from '../../src/ledger/bytes.js';
import { MiB } from '../../src/runtime/limits.js';
import { testDice } from '../support/seeded.js';
import { playRound } from './harness.js';

function play(read) {
  const samples = [new ByteWriter().text('abc').finish()];
  const parse = (bytes) => read(new ByteReader(bytes));
  return playRound(testDice(), 500, { samples, refusal: DecodeError, parse });
}

describe('the harness', () => {
  it('passes a sound parser', () => play((input) => input.text()));

  it.each([
    ['throws another error', (input) => input.text().at(1).length, /it throws on/],
    ['allocates bytes by a claim', (input) => new Uint8Array(input.uint(32 * MiB)), /it takes/],
    ['allocates a Buffer by a claim', (input) => Buffer.alloc(input.uint(32 * MiB)), /it takes/],
    ['allocates a list by a claim', (input) => Array(input.uint(16 * MiB) >> 4), /it takes/],
    ['refuses everything', () => undefined, /some taken/],
    ['refuses a sample', (input) => input.text() !== 'abc', /it refuses/],
  ])('fails one that %s', (_, read, message) => expect(play(read)).rejects.toThrow(message));
});
