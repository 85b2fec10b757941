import { describe, expect, it } from 'vitest';
import { draftRestore } from '../../src/content/drafting.js';
import { Dice } from '../support/dice.js';
import { eachSeed } from '../support/seeded.js';
import { applySplices, deliver, splice } from '../support/splices.js';
import { WorkCopy } from '../support/work-copy.js';

/** Replicas that edit one short text, in which no letter is ever typed twice. */
class Session {
  readonly changes = [];
  readonly typed = new Set();
  readonly deleted = new Set();
  readonly copies;
  readonly creation;

  constructor(
    readonly dice,
    readonly newLetter,
  ) {
    this.creation = WorkCopy.creation(this.type(dice.pick([6, 20, 60])));
    this.copies = Array.from({ length: 2 + dice.below(4) }, () => new WorkCopy(this.creation));
  }

  type(length) {
    const letters = Array.from({ length }, () => (this.dice.chance(0.3) ? ' ' : this.newLetter()));
    for (const letter of letters) if (letter !== ' ') this.typed.add(letter);
    return letters.join('');
  }

  noteDeleted(before, after) {
    for (const letter of before) if (!after.includes(letter)) this.deleted.add(letter);
  }

  splices(length) {
    const { dice } = this;
    const splices = [];
    for (
      let at = dice.below(length + 1);
      at <= length && (splices.length === 0 || dice.chance(0.2));
    ) {
      const deleted = dice.below(Math.min(length - at, dice.pick([0, 1, 3, 15])) + 1);
      splices.push(splice(at, deleted, this.type(dice.below(4) + Number(deleted === 0))));
      at += deleted + 1 + dice.below(8);
    }
    return splices;
  }

  step() {
    const { dice } = this;
    const writer = dice.below(this.copies.length);
    const copy = this.copies[writer];
    if (dice.chance(0.4)) deliver(dice, copy, this.changes, dice.pick([1, 3, 100]));
    if (writer % 2 === 1 && copy.changes.length % 3 === 0) copy.reload();
    const dot = { writer: writer + 2, counter: copy.changes.length };
    const roll = dice.below(100);
    if (roll < 20 && copy.conflicts().length > 0) this.resolve(copy, dot);
    else if (roll > 97) this.restore(copy, dot);
    else this.edit(copy, dot, dice.chance(0.1) ? [dice.pick(copy.changes)] : copy.heads());
  }

  edit(copy, dot, base) {
    const before = copy.text(base);
    const splices = this.splices([...before].length);
    const meant = applySplices(before, splices);
    this.expectMeant(copy, copy.edit(dot, splices, base), meant);
    this.noteDeleted(before, meant);
  }

  resolve(copy, dot) {
    const before = copy.conflicts();
    const { id, start, end, texts } = this.dice.pick(before);
    const text = this.dice.pick(texts) + (this.dice.chance(0.3) ? this.type(2) : '');
    const meant = applySplices(copy.text(), [splice(start, end - start, text)]);
    this.expectMeant(copy, copy.resolve(dot, id, text), meant);
    expect(copy.conflicts().map((conflict) => conflict.id)).not.toContain(id);
    this.noteDeleted(texts.join(''), text);
  }

  restore(copy, dot) {
    const old = [this.dice.pick(copy.changes)];
    const [before, meant] = [copy.text(), copy.text(old)];
    const change = copy.assert(dot, draftRestore(copy.view(), copy.view(old)));
    this.expectMeant(copy, copy.takeHonest(change), meant);
    this.noteDeleted(before, meant);
  }

  expectMeant(copy, change, meant) {
    this.changes.push(change);
    expect(copy.text([change])).toBe(meant);
  }

  /** Gives every copy, and one that has seen nothing, all changes in an order of its own. */
  finish() {
    this.copies.push(new WorkCopy(this.creation));
    for (const copy of this.copies) deliver(this.dice, copy, this.changes, Infinity);
    const [, reloaded] = this.copies;
    expect(reloaded.work.snapshot()).toEqual(reloaded.replayed().work.snapshot());
  }
}

function stateOf(copy, heads = undefined) {
  return { text: copy.text(heads), conflicts: copy.conflicts(heads) };
}

function expectWellFormed({ text, conflicts }) {
  let covered = 0;
  for (const { start, end, texts } of conflicts) {
    expect(start).toBeGreaterThanOrEqual(covered);
    expect([...text].slice(start, end).join('')).toBe(texts[0]);
    expect(new Set(texts).size).toBe(Math.max(texts.length, 2));
    covered = end;
  }
  expect(new Set(conflicts.map(({ id }) => id)).size).toBe(conflicts.length);
}

/** Hangul syllables and Deseret letters make words; the latter take two string units. */
function distinctLetters() {
  let count = 0;
  return () =>
    String.fromCodePoint(++count % 8 === 0 && count < 600 ? 0x10400 + count / 8 : 0xac00 + count);
}

function play(dice, newLetter) {
  const session = new Session(dice, newLetter);
  for (let step = dice.pick([6, 15, 50]); step > 0; step--) session.step();
  session.finish();
  return session;
}

describe('under random edits, resolves and orders of delivery', () => {
  it('every copy has the same text and conflicts, now and at any version', async () => {
    let conflictCount = 0;
    await eachSeed(100, (dice) => {
      // With few letters, sides often say the same.
      const { copies, changes } = play(
        dice,
        dice.chance(0.5) ? distinctLetters() : () => dice.pick('ab'),
      );
      const version = [dice.pick(changes), dice.pick(changes), dice.pick(changes)];
      for (const heads of [undefined, version]) {
        const state = stateOf(copies[0], heads);
        expectWellFormed(state);
        for (const copy of copies) expect(stateOf(copy, heads)).toEqual(state);
        conflictCount += state.conflicts.length;
      }
      const splices = [splice(dice.below([...copies[0].text(version)].length + 1), 0, 'x')];
      const retries = copies.map((copy) => copy.draft({ writer: 9, counter: 9 }, splices, version));
      expect(new Set(retries.map(({ hash }) => hash)).size).toBe(1);
    });
    expect(conflictCount).toBeGreaterThan(70);
  });

  function expectNothingLost(dice) {
    const { copies, typed, deleted } = play(dice, distinctLetters());
    const { text, conflicts } = stateOf(copies[0]);
    const held = text + conflicts.flatMap(({ texts }) => texts).join('');
    const lost = [...typed].filter((letter) => !deleted.has(letter) && !held.includes(letter));
    expect(lost).toEqual([]);
  }

  it('text that nobody deleted is in the work or in an alternative', () =>
    eachSeed(200, expectNothingLost));

  it.each([
    ['two resolves each cover part of a side that the other records', 784_839],
    ['a side has agreed in one passage, and is an alternative in the next', 777_792],
  ])('that holds when %s', (_, seed) => expectNothingLost(new Dice(seed)));

  it('an edit takes nobody’s own words out of the conflicts', () =>
    eachSeed(70, (dice) => {
      const session = play(dice, distinctLetters());
      const [copy] = session.copies;
      const { text, conflicts } = stateOf(copy);
      const hidden = [...conflicts.flatMap(({ texts }) => texts).join('')].filter(
        (letter) => !text.includes(letter) && letter !== ' ' && !session.deleted.has(letter),
      );
      for (let counter = 0; counter < 8; counter++) {
        session.edit(copy, { writer: 9, counter }, copy.heads());
      }
      const listed = copy
        .conflicts()
        .flatMap(({ texts }) => texts)
        .join('');
      expect(hidden.filter((letter) => !listed.includes(letter))).toEqual([]);
    }));

  it('a change that edits nothing alters no conflict, and resolving them all leaves none', () =>
    eachSeed(100, (dice) => {
      const [copy] = play(dice, distinctLetters()).copies;
      const state = stateOf(copy);
      copy.edit({ writer: 9, counter: 0 }, []);
      expect(stateOf(copy)).toEqual(state);

      state.conflicts.forEach(({ id, texts }, index) =>
        copy.resolve({ writer: 9, counter: 1 + index }, id, texts[0]),
      );
      expect(stateOf(copy)).toEqual({ text: state.text, conflicts: [] });
    }));
});
