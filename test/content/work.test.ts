import { describe, expect, it, vi } from 'vitest';
import { draftRestore } from '../../src/content/drafting.js';
import { WorkView } from '../../src/content/work-view.js';
import { generateTrace, patchesOf, randomText, textsAfter, traceOrSkip } from '../support/edits.js';
import { eachSeed, testDice } from '../support/seeded.js';
import { applySplices, deliver, randomSplices, splice } from '../support/splices.js';
import { WorkCopy } from '../support/work-copy.js';
import { NaiveWeave } from './naive-weave.js';

/** It looks for no passages, and so shows the weave alone, which is what the model describes. */
class BareCopy extends WorkCopy {
  constructor(creation) {
    super(creation);
    this.work.viewOf = (heads) => new WorkView(this.work.parts, heads, []);
  }
}

describe('the weave, against the naive model', () => {
  it('gives the same text in every state, under any order of delivery', () =>
    eachSeed(50, (dice) => {
      const opening = randomText(dice, dice.pick([0, 5, 520]));
      const creation = WorkCopy.creation(opening);
      const model = new NaiveWeave();
      model.add(creation, [splice(0, 0, opening)]);
      const copies = Array.from({ length: 2 + dice.below(4) }, () => new BareCopy(creation));
      const changes = new Map([[creation.hash, creation]]);
      const modelText = (heads) => model.text(model.pastOf(heads.map((head) => head.hash)));
      // With few writers and counters, many changes are twins.
      const makesTwins = dice.chance(0.3);

      for (let step = 1; step <= 60; step++) {
        const writer = dice.below(copies.length);
        const copy = copies[writer];
        if (dice.chance(0.4)) deliver(dice, copy, [...changes.values()], dice.below(8));
        const base = dice.chance(0.25) ? [dice.pick(copy.changes)] : copy.heads();
        const before = copy.text(base);
        expect(before).toBe(modelText(base));

        const splices = randomSplices(dice, [...before].length);
        const counter = makesTwins ? dice.below(4) : copy.changes.length;
        const change = copy.edit(
          { writer: makesTwins ? writer % 2 : writer, counter },
          splices,
          base,
        );
        if (!changes.has(change.hash)) model.add(change, splices);
        changes.set(change.hash, change);
        expect(copy.text([change])).toBe(applySplices(before, splices));
        expect(copy.text()).toBe(modelText(copy.heads()));
      }

      const all = [...changes.values()];
      for (const copy of [...copies, new BareCopy(creation)]) {
        deliver(dice, copy, all, Infinity);
        expect(copy.text()).toBe(modelText(all));
        const revision = dice.below(all.length);
        expect(copy.textAt(revision)).toBe(modelText(copy.changes.slice(0, revision + 1)));
      }

      // A retried request must become the same change, however each node has its weave cut.
      const base = [dice.pick(all)];
      const splices = randomSplices(dice, [...modelText(base)].length);
      const retries = copies.map(
        (copy) => copy.draft({ writer: 9, counter: 9 }, splices, base).hash,
      );
      expect(new Set(retries).size).toBe(1);
    }));

  it('judges text that was deleted and revived together once, and not by the character', () => {
    const copy = new WorkCopy(WorkCopy.creation('x'.repeat(500)));
    const [creation] = copy.changes;
    copy.edit({ writer: 2, counter: 1 }, [splice(0, 500, '')]);
    copy.takeHonest(
      copy.assert({ writer: 2, counter: 2 }, draftRestore(copy.view(), copy.view([creation]))),
    );
    const judged = vi.spyOn(copy.view().parts.woven.fates, 'isDeleted');
    expect(copy.textAt(1)).toBe('');
    expect(judged.mock.calls.length).toBeLessThan(10);
  });

  it('keeps every revision of a long generated trace', () => {
    expectEveryRevision(generateTrace(testDice(), 20_000));
  });
});

function expectEveryRevision(trace) {
  const patches = patchesOf(trace);
  const copy = new WorkCopy(WorkCopy.creation(''));
  patches.forEach((patch, index) => copy.edit({ writer: 2, counter: index }, [splice(...patch)]));
  expect(copy.text()).toBe(trace.endContent);

  const revisions = [0.5, 0.001, 0.9, 0, 0.25].map((part) => Math.floor(patches.length * part));
  const texts = revisions.map((revision) => copy.textAt(revision));
  expect(texts).toEqual(textsAfter(patches, revisions));
}

describe('real traces', () => {
  it('friendsforever, replayed with its parents, gives its endContent and no conflict', (context) => {
    const trace = traceOrSkip('friendsforever', context);
    const creation = WorkCopy.creation('');
    const copy = new WorkCopy(creation);
    const made = [];
    trace.txns.forEach(({ agent, parents, patches }, index) => {
      let base = parents.length === 0 ? [creation] : parents.map((parent) => made[parent]);
      for (const patch of patches) {
        base = [copy.edit({ writer: agent + 2, counter: index }, [splice(...patch)], base)];
      }
      made.push(base[0]);
    });
    expect(copy.text()).toBe(trace.endContent);
    expect([copy.conflicts(), copy.work.parts.claims.isEmpty]).toEqual([[], true]);

    const second = new WorkCopy(creation);
    const queues = [2, 3].map((writer) =>
      copy.changes.filter((at) => at.writer === writer).reverse(),
    );
    for (let turn = 1; queues.some((queue) => queue.length > 0); turn = 1 - turn) {
      const queue = queues[turn];
      while (queue.at(-1)?.parents.every((parent) => second.has(parent))) second.take(queue.pop());
    }
    expect(second.text()).toBe(trace.endContent);
  });

  it('automerge-paper keeps every revision', (context) => {
    expectEveryRevision(traceOrSkip('automerge-paper', context));
  });
});

describe('concurrent edits', () => {
  function merged(text, ...sides) {
    const creation = WorkCopy.creation(text);
    const all = new WorkCopy(creation);
    sides.forEach((splices, side) => {
      const copy = new WorkCopy(creation);
      splices.forEach((at, counter) => all.take(copy.edit({ writer: side + 2, counter }, [at])));
    });
    return all.text();
  }
  const forwards = (start, text) => [...text].map((letter, at) => splice(start + at, 0, letter));
  const backwards = (start, text) => [...text].reverse().map((letter) => splice(start, 0, letter));

  it.each([
    ['forwards', forwards, forwards],
    ['backwards', backwards, backwards],
    ['one each way', forwards, backwards],
  ])('does not interleave two runs typed at one place, %s', (_, first, second) => {
    expect(merged('[]', first(1, 'milk'), second(1, 'eggs'))).toBe('[milkeggs]');
  });

  it('removes both of two overlapping deletions', () => {
    expect(merged('abcdefgh', [splice(1, 4, '')], [splice(3, 4, '')])).toBe('ah');
  });

  it('keeps words put before and after a word on their sides of its replacement', () => {
    const replace = [splice(3, 6, 'Tuesday')];
    const retype = [splice(3, 6, ''), ...forwards(3, 'Tuesday')];
    const around = [splice(9, 0, ' night'), splice(3, 0, 'next ')];
    for (const sides of [
      [replace, around],
      [retype, around],
    ]) {
      expect(merged('on Monday', ...sides)).toBe('on next Tuesday night');
      expect(merged('on Monday', ...sides.toReversed())).toBe('on next Tuesday night');
    }
  });
});

describe('an invalid change', () => {
  const name = (writer, counter, offset, twin = 0) => ({ writer, counter, offset, twin });
  const insert = (parent, text = 'x') => ({ kind: 'insert', parent, side: 'right', text });
  const remove = (first, length) => ({ kind: 'delete', first, length });

  it.each([
    ['names a change that does not exist', [insert(name(7, 7, 0))]],
    ['names a character that it has not seen', [insert(name(2, 1, 0))]],
    ['deletes a character that it has not seen', [remove(name(2, 1, 0), 1)]],
    ['names a twin that does not exist', [insert(name(1, 0, 0, 1))]],
    ["names an offset past its change's text", [insert(name(1, 0, 3))]],
    ['deletes past the end of what was written', [remove(name(1, 0, 1), 3)]],
    ['deletes a vast number of characters', [remove(name(1, 0, 0), 2 ** 50)]],
    ['deletes one character twice', [remove(name(1, 0, 0), 2), remove(name(1, 0, 1), 1)]],
    ['deletes nothing', [remove(name(1, 0, 0), 0)]],
    ['inserts nothing', [insert(null, '')]],
    ['creates the work again', [{ kind: 'create-work' }]],
    ['is valid only in part', [insert(null), remove(name(1, 0, 0), 1), insert(name(7, 7, 0))]],
  ])('has no effect if it %s', (_, assertions) => {
    const creation = WorkCopy.creation('abc');
    const copy = new WorkCopy(creation);
    copy.edit({ writer: 2, counter: 1 }, [splice(3, 0, 'd')]);
    expect(copy.take(copy.assert({ writer: 3, counter: 1 }, assertions, [creation]))).toBe(false);
    expect(copy.text()).toBe('abcd');
  });

  it('is judged alike by every copy, and any valid one converges', () =>
    eachSeed(100, (dice) => {
      const creation = WorkCopy.creation('abcd');
      const author = new WorkCopy(creation);
      const verdicts = new Map();
      const anyName = () =>
        name(1 + dice.below(2), dice.below(3), dice.below(3), dice.below(5) >> 2);
      for (let step = 0; step < 80; step++) {
        const assertions = Array.from({ length: 1 + dice.below(2) }, () =>
          dice.chance(0.7)
            ? { ...insert(anyName(), randomText(dice, 3)), side: dice.pick(['left', 'right']) }
            : remove(anyName(), 1 + dice.below(4)),
        );
        const parents = [dice.pick(author.changes), dice.pick(author.changes)];
        const dot = { writer: 1 + dice.below(2), counter: dice.below(3) };
        const change = author.assert(dot, assertions, parents);
        verdicts.set(change, author.take(change));
      }

      const other = new WorkCopy(creation);
      while (verdicts.size > 0) {
        const ready = [...verdicts.keys()].filter((at) => at.parents.every((p) => other.has(p)));
        const change = dice.pick(ready);
        expect(other.take(change)).toBe(verdicts.get(change));
        verdicts.delete(change);
      }
      expect(other.text()).toBe(author.text());
    }));
});

describe('a title', () => {
  it.each([
    ['', ''],
    ['  one \ntwo', '  one '],
    ['one\r\ntwo', 'one'],
    ['\nsecond', ''],
    ['😀'.repeat(70), '😀'.repeat(60)],
    [`${'x'.repeat(59)}\r\nmore`, 'x'.repeat(59)],
  ])('of %j is its first line, to 60 code points', (text, title) => {
    expect(new WorkCopy(WorkCopy.creation(text)).view().title()).toBe(title);
  });
});
