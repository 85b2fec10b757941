import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { wordDiff } from '../../src/content/diff/word-diff.js';
import { isWordBoundary } from '../../src/content/words.js';
import { check, testDice } from '../support/seeded.js';

function wordsOf(text) {
  const words = [''];
  for (let index = 0; index < text.length; index++) {
    if (index > 0 && isWordBoundary(text, index)) words.push('');
    words[words.length - 1] += text[index];
  }
  return words;
}

/** The diff, checked, as `[deleted text, inserted text]` pairs. */
function changes(before, after) {
  const characters = [...before];
  const pairs = [];
  let rebuilt = '';
  let end = 0;
  for (const { start, deleted, inserted } of wordDiff(before, after)) {
    if (pairs.length > 0 && start <= end) throw new Error('two splices touch');
    if (deleted === 0 && inserted === '') throw new Error('a splice is empty');
    rebuilt += characters.slice(end, start).join('') + inserted;
    end = start + deleted;
    pairs.push([characters.slice(start, end).join(''), inserted]);
  }
  expect(rebuilt + characters.slice(end).join('') === after).toBe(true);
  return pairs;
}

function prose(dice, count) {
  const words = Array.from({ length: 3000 }, (_, at) => (at * 7919).toString(36));
  return Array.from({ length: count }, () => words[dice.below(1 + dice.below(words.length))]);
}

describe('words', () => {
  it.each([
    [['Hello', ',', ' ', ' ', 'snake_case2', '\r\n', '\n']],
    [["don't", ' ', "'", 'l’eau', "'", ' ', '3.14', '.', ' ', '1,000', ',', 'a', '.', 'b']],
    [['cafe\u0301s', ' ', 'שָׁלוֹם', ' ', 'नमस्ते', ' ', '𝒳𝒴', ' ', '한국어']],
    [['会', '議', 'は', 'Monday', 'で', 'す', 'ที่', 'น']],
    [['👩‍👩‍👧', '👍🏽', '❤️', 'a', '🇳🇴', ' ', '1️⃣']],
  ])('are %j', (words) => expect(wordsOf(words.join(''))).toEqual(words));
});

describe('a word diff', () => {
  it.each([
    ['same', 'same', []],
    ['', 'new', [['', 'new']]],
    ['on Monday.', 'on Tuesday.', [['Monday', 'Tuesday']]],
    ['in room 4', 'in room 7', [['4', '7']]],
    ['😀 teh end', '😀 the end', [['teh', 'the']]],
    ['cat', 'cats', [['cat', 'cats']]],
    ['a big red car', 'a small blue car', [['big red', 'small blue']]],
    ['One.', 'One. One.', [['', ' One.']]],
    ['月曜日に', '火曜日に', [['月', '火']]],
    ['👍🏽', '👍🏿', [['👍🏽', '👍🏿']]],
    ['a\r\nb', 'a\nb', [['\r\n', '\n']]],
    ['The a. The b. The c.', 'The a. The c.', [['The b. ', '']]],
    ['The a.\n\nThe b.\n\nThe c.', 'The a.\n\nThe c.', [['The b.\n\n', '']]],
    ['- a\r\n- c\r\n', '- a\r\n- b\r\n- c\r\n', [['', '- b\r\n']]],
  ])('of %j and %j is %j', (before, after, expected) => {
    expect(changes(before, after)).toEqual(expected);
  });

  it('gives the new text, in whole characters, for any two texts', () => {
    const unit = fc.constantFrom(..."ab1.,'  \n\r\u0301\u200d😀🇳語", 'word', 'The ');
    const text = fc.string({ unit, maxLength: 300, size: 'max' });
    const parts = fc.array(fc.tuple(text, fc.constantFrom('both', 'before', 'after')));
    const property = fc.property(parts, (list) => {
      const without = (side) => list.flatMap(([part, at]) => (at === side ? [] : part)).join('');
      for (const part of changes(without('after'), without('before')).flat()) {
        expect(part.isWellFormed()).toBe(true);
      }
    });
    check(property, 1000);
  });

  it('finds 10,000 scattered changes in a megabyte, and nothing else', () => {
    const words = prose(testDice(), 200_000);
    const edited = words.map((word, at) => (at % 20 === 7 ? 'CHANGED' : word));
    const expected = words.filter((_, at) => at % 20 === 7).map((word) => [word, 'CHANGED']);
    expect(changes(words.join(' '), edited.join(' '))).toEqual(expected);
  });

  it('keeps the larger part when a stretch moves', () => {
    const words = prose(testDice(), 50_000).map((word) => `${word}\n`);
    const [small, large] = [words.slice(0, 1000).join(''), words.slice(1000).join('')];
    expect(
      changes(small + large, large + small)
        .flat()
        .join(''),
    ).toHaveLength(2 * small.length);
  });

  it('finds a few changes in a text that only repeats itself', () => {
    const run = 'la '.repeat(100_000);
    expect(changes(`x ${run}y ${run}z`, `X ${run}Y ${run}Z`)).toHaveLength(3);
  });

  it('replaces an unrelated text whole', () => {
    const dice = testDice();
    const [before, after] = [prose(dice, 100_000), prose(dice, 100_000)];
    expect(changes(before.join(' '), after.join(' ').toUpperCase())).toHaveLength(1);
  });
});
