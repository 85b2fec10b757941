import { expect, it } from 'vitest';
import { History } from '../../src/reconciliation/history.js';
import { Register } from '../../src/reconciliation/register.js';
import { eachSeed } from '../support/seeded.js';
import { NaiveStructure } from '../support/structure.js';

/** A register that each revision writes its own number to. It counts its questions on ancestry. */
class Written {
  readonly history = new History(String);
  readonly register;
  questions = 0;

  constructor() {
    const counting =
      (method) =>
      (...args) => {
        this.questions++;
        return this.history[method](...args);
      };
    this.history.add({ writer: 1, counter: 0 }, []);
    this.register = new Register(
      { pastOf: counting('pastOf'), includes: counting('includes') },
      0,
      0,
    );
  }

  after(parents) {
    const revision = this.history.length;
    this.history.add({ writer: 1, counter: revision }, parents);
    this.register.write(revision, revision);
    return revision;
  }

  latest(revisions) {
    return this.register.latest(this.history.pastOf(revisions)).sort((a, b) => a - b);
  }
}

it('gives the writes that no other has seen, however many are concurrent', () =>
  eachSeed(4, (dice) => {
    const written = new Written();
    const model = new NaiveStructure();
    model.after([]);
    for (let count = 1; count < 1200; count++) {
      const parents = Array.from({ length: dice.pick([1, 1, 2]) }, () => dice.below(count));
      written.after(parents);
      model.after(parents);
    }
    for (const size of [1, 5, 40, 1200]) {
      const tips = [...new Set(Array.from({ length: size }, () => dice.below(1200)))];
      const isReplaced = (tip) => tips.some((at) => at !== tip && model.ancestors[at].has(tip));
      const expected = tips.filter((tip) => !isReplaced(tip)).sort((a, b) => a - b);
      expect(written.latest(tips)).toEqual(expected);
    }
  }));

const WRITES = 10_000;

it.each([
  ['in a line', (revision) => [revision - 1], 1, Math.log2(WRITES) + 1],
  ['on two branches in turn', (revision) => [Math.max(0, revision - 2)], 2, 4 * WRITES],
  ['all concurrent', () => [0], WRITES, 40 * WRITES],
])('asks little about ancestry for 10,000 writes %s', (_name, parentsOf, values, questionsMax) => {
  const written = new Written();
  for (let revision = 1; revision <= WRITES; revision++) written.after(parentsOf(revision));
  expect(written.questions).toBeLessThanOrEqual(2 * WRITES);
  written.questions = 0;
  expect(written.latest(written.history.heads())).toHaveLength(values);
  expect(written.questions).toBeLessThanOrEqual(questionsMax);
});
