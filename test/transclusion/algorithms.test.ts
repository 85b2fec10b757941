import { describe, expect, it } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { StagedStore } from '../../src/storage/staged-store.js';
import { eachCommonRun } from '../../src/transclusion/common-runs.js';
import { sharedPositions } from '../../src/transclusion/comparison.js';
import { Postings } from '../../src/transclusion/postings.js';
import { suffixArrayOf } from '../../src/transclusion/suffix-array.js';
import { symbolsOf } from '../../src/transclusion/symbols.js';
import { fingerprintsOf } from '../../src/transclusion/winnowing.js';
import { finish, gramsOf, prose } from '../support/prose.js';
import { eachSeed, testDice } from '../support/seeded.js';

/** Few letters, and much that repeats. */
function dense(dice, length) {
  const letters = 'abc'.slice(0, 1 + dice.below(3));
  let text = '';
  while (text.length < length) {
    text += dice.chance(0.2)
      ? text.substr(dice.below(text.length + 1), 30)
      : dice.pick([...letters]);
  }
  return text.slice(0, length);
}

function runsOf(a, b, lengthMin) {
  const runs = [];
  const { count } = finish(
    eachCommonRun(symbolsOf(a), symbolsOf(b), lengthMin, (run) => runs.push(run) > 0),
  );
  return { runs, count };
}

describe('a suffix array', () => {
  it('is in the order of the suffixes', () =>
    eachSeed(400, (dice) => {
      const text = dense(dice, dice.below(80));
      const sorted = [...text]
        .map((_, at) => at)
        .sort((a, b) => (text.slice(a) < text.slice(b) ? -1 : 1));
      expect([...finish(suffixArrayOf(symbolsOf(text), 128)).value], text).toEqual(sorted);
    }));
});

describe('common runs', () => {
  function longestFree(a, b) {
    let longest = 0;
    for (let start = 0; start < a.length; start++) {
      for (let other = 0; other < b.length; other++) {
        let length = 0;
        while (a[start + length] && a[start + length] === b[other + length]) length++;
        longest = Math.max(longest, length);
      }
    }
    return longest;
  }

  it('are each the longest in what the earlier ones left, until none is long enough', () =>
    eachSeed(400, (dice) => {
      const whole = dense(dice, dice.below(120));
      const cut = dice.below(whole.length + 1);
      const [a, b] = [[...whole.slice(0, cut)], [...whole.slice(cut)]];
      const lengthMin = 1 + dice.below(4);
      for (const { start, otherStart, length } of runsOf(a.join(''), b.join(''), lengthMin).runs) {
        expect(length).toBe(longestFree(a, b));
        expect(length).toBeGreaterThanOrEqual(lengthMin);
        const taken = a.splice(start, length, ...Array(length).fill(''));
        expect(taken).not.toContain('');
        expect(b.splice(otherStart, length, ...Array(length).fill(''))).toEqual(taken);
      }
      expect(longestFree(a, b)).toBeLessThan(lengthMin);
    }));

  it('take no more steps in one repeated letter than in prose', () => {
    const text = prose(testDice(), 200_000);
    const letters = runsOf('a'.repeat(200_000), `${'a'.repeat(150_000)}b${'a'.repeat(49_999)}`, 2);
    expect(letters.runs.map(({ length }) => length)).toEqual([150_000, 49_999]);
    const usual = runsOf(text, `${text.slice(0, 150_000)}.${text.slice(150_001)}`, 2);
    expect(letters.count).toBeLessThanOrEqual(usual.count);
  });
});

describe('shared positions', () => {
  it('are those in a gram that the other text has', () =>
    eachSeed(400, (dice) => {
      const whole = dense(dice, dice.below(200));
      const [a, b] = [whole.slice(0, whole.length >> 1), whole.slice(whole.length >> 1)];
      const length = 1 + dice.below(12);
      const expected = Array(a.length).fill(false);
      gramsOf(a, length).forEach(
        (gram, at) => b.includes(gram) && expected.fill(true, at, at + length),
      );
      const found = Array(a.length).fill(false);
      const { value } = finish(sharedPositions(symbolsOf(a), symbolsOf(b), length));
      for (const { start, end } of value) found.fill(true, start, end);
      expect(found).toEqual(expected);
    }));
});

describe('fingerprints', () => {
  it('of a text are those of its passages, each taken alone', () =>
    eachSeed(100, (dice) => {
      const text = dice.chance(0.5) ? dense(dice, 300) : prose(dice, 300);
      const alone = gramsOf(text, 50).map((passage) => [...fingerprintsOf(symbolsOf(passage))]);
      expect(alone.map((each) => each.length)).toEqual(Array(251).fill(1));
      const ascending = [...new Set(alone.flat())].sort((a, b) => a - b);
      expect([...fingerprintsOf(symbolsOf(text))]).toEqual(ascending);
    }));
});

describe('postings', () => {
  it('hold what was toggled an odd number of times, through merges that crashes cut off', () =>
    eachSeed(8, async (dice) => {
      const disk = new MemoryStore();
      const keys = Uint32Array.from({ length: 400 }, (_, at) =>
        at < 2 ? -at : dice.below(2 ** 32),
      );
      const held = new Set();
      let store = new StagedStore(disk);
      let postings = new Postings(store, 'p/', () => {});
      let merges = 0;
      let merging = postings.merge(8);
      for (let round = 0; round < 40; round++) {
        for (let count = dice.pick([1, 30, 1500]); count > 0; count--) {
          const [key, value] = [dice.pick(keys), 2 ** 52 + dice.below(12)];
          postings.toggle(key, value);
          if (!held.delete(`${key} ${value}`)) held.add(`${key} ${value}`);
        }
        for (let count = dice.below(12); count > 0; count--)
          if (merging.next().done) merging = postings.merge(merges++ % 2 === 0 ? 8 : 1 / 4);
        const found = [...postings.lookUp(keys)].flatMap(([key, values]) =>
          values.map((value) => `${key} ${value}`),
        );
        expect(found.sort().join()).toBe([...held].sort().join());
        await store.flush();
        if (!dice.chance(0.2)) continue;
        store = new StagedStore(disk);
        postings = new Postings(store, 'p/', () => {});
        merging = postings.merge(8);
      }

      finish(merging);
      for (const pair of held) postings.toggle(...pair.split(' ').map(Number));
      postings.stage();
      while (postings.crowding(8) > 0) finish(postings.merge(8));
      await store.flush();
      const left = [];
      for await (const key of disk.keys({ prefix: 'p/' })) left.push(key);
      expect(left).toEqual(['p/runs']);
    }));
});
