import { describe, expect, it } from 'vitest';
import { wordDiff } from '../../src/content/diff/word-diff.js';
import { draftRestore } from '../../src/content/drafting.js';
import { eachSeed } from '../support/seeded.js';
import { deliver, splice } from '../support/splices.js';
import { keystrokes } from '../support/table.js';
import { WorkCopy } from '../support/work-copy.js';

class Writer extends WorkCopy {
  constructor(
    creation,
    readonly writer,
  ) {
    super(creation);
  }

  get dot() {
    return { writer: this.writer, counter: this.changes.length };
  }

  revise(text) {
    this.edit(this.dot, wordDiff(this.text(), text));
    expect(this.text()).toBe(text);
  }

  replace(word, by) {
    this.revise(this.text().replace(word, by));
  }

  type(word, by) {
    const [before, after] = [this.text(), this.text().replace(word, by)];
    for (const patch of keystrokes(before, after)) this.edit(this.dot, [splice(...patch)]);
    expect(this.text()).toBe(after);
  }

  choose(text) {
    this.resolve(this.dot, this.conflicts()[0].id, text);
  }

  hear(...others) {
    for (const other of others) for (const change of other.changes) this.takeHonest(change);
  }

  /** The text, with each conflict as [shown|other|…]. */
  get marked() {
    const characters = [...this.text()];
    for (const { start, end, texts } of this.conflicts().toReversed()) {
      characters.splice(start, end - start, `[${[texts[0], ...texts.slice(1).sort()].join('|')}]`);
    }
    return characters.join('');
  }
}

function writers(text, count = 2) {
  const creation = WorkCopy.creation(text);
  return Array.from({ length: count }, (_, at) => new Writer(creation, at + 2));
}

function meet(...all) {
  for (const writer of all) writer.hear(...all);
  for (const writer of all) expect(writer.conflicts()).toEqual(all[0].conflicts());
  expect(new Set(all.map((writer) => writer.marked)).size).toBe(1);
  return all[0].marked;
}

/** Writers of whom the first two have disagreed on a day, and met. */
function inConflict(count = 2) {
  const all = writers('on Monday at six', count);
  all[0].replace('Monday', 'Tuesday');
  all[1].replace('Monday', 'Wednesday');
  expect(meet(all[0], all[1])).toBe('on [Tuesday|Wednesday] at six');
  return all;
}

describe.each(['replace', 'type'])('sides that %s', (how) => {
  it.each([
    ['a b c d', ['b c', 'X'], ['c d', 'Y'], 'a [X d|b Y]'],
    ['a bb cc d', ['bb cc ', ''], ['bb', 'bb new'], 'a [bb new cc |]d'],
    ['a bb d', ['bb', ''], ['bb', 'X'], 'a [X|] d'],
    ['a bb cc d', [' bb cc', ''], ['cc', 'cc new'], 'a new d'],
    ['a bb cc d', ['bb', 'X'], ['cc', 'Y'], 'a X Y d'],
    ['a Monday d', ['Monday', 'Sunday'], ['Monday', 'Friday'], 'a [Sunday|Friday] d'],
    ['月曜日に', ['月', '火'], ['月', '水'], '[火|水]曜日に'],
  ])('in %j, %j against %j, give %j', (text, first, second, marked) => {
    const [a, b] = writers(text);
    a[how](...first);
    b[how](...second);
    expect(meet(a, b)).toBe(marked);
  });

  it('leave a third edit at the edge out of their conflict', () => {
    const [a, b, c] = writers('on Monday.', 3);
    a[how]('Monday', 'noon');
    b[how]('Monday', 'dusk');
    c[how]('Monday', 'Monday night');
    c[how]('on ', 'on that ');
    expect(meet(a, b, c)).toBe('on that [noon|dusk] night.');
  });

  it('count as one where they have already merged', () => {
    const [a, b, c] = writers('x. one two three. y', 3);
    a[how]('one', '1');
    b[how]('three', '3');
    a.hear(b);
    a[how]('y', 'z');
    c[how]('one two three. ', '');
    expect(meet(a, b, c)).toBe('x. [1 two 3. |]z');
  });
});

describe('a word that is put beside a replacement', () => {
  it('is not run into it', () => {
    const [a, b] = writers('we saw dogs today');
    for (const words of ['big dogs', 'big cats', 'two']) a.revise(`we saw ${words} today`);
    b.replace('dogs', 'old dogs');
    expect(meet(a, b)).toBe('we saw [two|old dogs] today');
  });
});

describe('two who overtype one word, and type on after hearing each other', () => {
  it('collide again', () => {
    const [a, b] = writers('on Monday.');
    for (const writer of [a, b]) writer.replace('Monday', 'T');
    expect(meet(a, b)).toBe('on T.');
    a.type('T', 'Tuesday');
    b.type('T', 'Thursday');
    expect(meet(a, b)).toBe('on [Tuesday|Thursday].');
  });
});

describe('an edit of an open conflict', () => {
  describe.each(['replace', 'type'])('by %s', (how) => {
    it.each([
      ['six', 'ten', 'on [Tuesday|Wednesday] at ten'],
      ['Tuesday', 'Thursday', 'on [Thursday|Wednesday] at six'],
      ['Tuesday', 'Tuesdays', 'on [Tuesdays|Wednesday] at six'],
      ['Tuesday', 'the first', 'on [the first|Wednesday] at six'],
      ['Tuesday', 'Tuesday night', 'on [Tuesday|Wednesday] night at six'],
      ['on ', 'on next ', 'on next [Tuesday|Wednesday] at six'],
      ['Tuesday', '', 'on [|Wednesday] at six'],
    ])('of %j to %j leaves %j', (word, by, marked) => {
      for (const isRecorded of [false, true]) {
        const [a, b] = inConflict();
        const { id } = a.conflicts()[0];
        if (isRecorded) a.edit(a.dot, []);
        a[how](word, by);
        expect(meet(a, b)).toBe(marked);
        expect(a.conflicts()[0].id).toBe(id);
      }
    });
  });

  it('that has filled a cut at its edge draws no later text in', () => {
    const [a, b] = inConflict();
    a.type('Tuesday', 'Tuesdax');
    meet(a, b);
    b.edit(b.dot, [splice(10, 0, ' and much more')]);
    b.type('on ', 'on that ');
    expect(meet(a, b)).toBe('on that [Tuesdax|Wednesday] and much more at six');
  });

  it('may type the new word before it deletes the old one', () => {
    const [a, b] = inConflict();
    a.type('Tuesday', 'FridayTuesday');
    a.edit(a.dot, [splice(9, 7, '')]);
    expect(meet(a, b)).toBe('on [Friday|Wednesday] at six');
  });

  it.each(['replace', 'type'])('that makes its wordings equal ends it for good, by %s', (how) => {
    const [a, b] = inConflict();
    a[how]('Tuesday', 'Wednesday');
    expect(meet(a, b)).toBe('on Wednesday at six');
    b[how]('Wednesday', 'Friday');
    expect(meet(a, b)).toBe('on Friday at six');
  });

  it('that restores the other wording stands against an edit elsewhere', () => {
    const [a, b] = inConflict();
    a.replace('six', 'ten');
    a.takeHonest(a.assert(a.dot, draftRestore(a.view(), a.view([a.changes[2]]))));
    a.type('Wednesday', 'Wednesdays');
    b.replace('on', 'by');
    expect(meet(a, b)).toBe('by Wednesdays at six');
  });

  it('that crosses its edge widens it', () => {
    const [a, b] = inConflict();
    a.replace('on Tuesday', 'by Friday');
    expect(meet(a, b)).toBe('[by Friday|on Wednesday] at six');
    a.choose('on Wednesday');
    expect(meet(a, b)).toBe('on Wednesday at six');
  });

  it('merges with a concurrent one in another word of it', () => {
    const [a, b] = writers('x. one two three. y');
    a.replace('one two three. ', '');
    b.replace('two', '2');
    meet(a, b);
    a.replace('one', '1');
    b.replace('three', '3');
    expect(meet(a, b)).toBe('x. [1 2 3. |]y');
  });

  it('collides with a concurrent one in the same word', () => {
    const [a, b] = inConflict();
    a.replace('Tuesday', 'Friday');
    b.replace('Tuesday', 'Sunday');
    expect(meet(a, b)).toBe('on [Friday|Sunday|Wednesday] at six');
  });

  it('is not recorded again and again by two who keep typing elsewhere', () => {
    const [a, b] = inConflict();
    for (let round = 0; round < 20; round++) {
      a.type('on', 'on!');
      b.type('six', 'six?');
      meet(a, b);
    }
    expect(a.work.parts.claims.contested).toHaveLength(2);
  });
});

describe('a resolve', () => {
  it.each([
    ['Tuesday', 'Tuesday', 'on Tuesday at six'],
    ['Wednesday', 'Wednesday', 'on Wednesday at six'],
    ['Friday', 'Friday', 'on Friday at six'],
    ['Tuesday', 'Wednesday', 'on [Tuesday|Wednesday] at six'],
    ['Wednesday', 'Friday', 'on [Friday|Wednesday] at six'],
    ['', 'Tuesday', 'on [Tuesday|] at six'],
    ['Tuesday noon', 'Tuesday night', 'on [Tuesday noon|Tuesday night] at six'],
    ['Tuesday noon', 'Tuesday noon', 'on Tuesday noon at six'],
  ])('to %j, beside one to %j, gives %j', (first, second, marked) => {
    for (const isRecorded of [false, true]) {
      const [a, b] = inConflict();
      if (isRecorded) a.edit(a.dot, []);
      b.hear(a);
      a.choose(first);
      b.choose(second);
      expect(meet(a, b)).toBe(marked);
      b.replace('six', 'ten');
      expect(meet(a, b)).toBe(marked.replace('six', 'ten'));
    }
  });

  it.each(['Tuesday', 'Wednesday', 'Friday'])('to %j stands against an edit elsewhere', (text) => {
    const [a, b] = inConflict();
    a.choose(text);
    b.replace('six', 'ten');
    expect(meet(a, b)).toBe(`on ${text} at ten`);
    b.replace('ten', 'two');
    expect(meet(a, b)).toBe(`on ${text} at two`);
  });

  it('stands against an edit elsewhere, also when another conflict touches it', () => {
    const [a, b, c] = writers('aa bb cc dd. ee ff | end', 3);
    a.replace('ee ff', 'runs');
    for (const edit of [
      ['ff', 'runs'],
      [' runs', ''],
      ['cc', 'fox cc'],
      ['dd.', 'red tall'],
    ])
      b.replace(...edit);
    for (const words of ['dd. ', 'aa bb ']) c.replace(words, '');
    meet(a, b, c);
    expect(a.conflicts()).toHaveLength(2);
    a.choose('');
    const resolved = a.marked;
    b.type('end', 'end!');
    expect(meet(a, b)).toBe(`${resolved}!`);
  });

  it('does not override an edit of the other wording that it has not seen', () => {
    const [a, b] = inConflict();
    a.choose('Wednesday');
    b.replace('Tuesday', 'Friday');
    expect(meet(a, b)).toBe('on [Friday|Wednesday] at six');
  });

  it('does not close a side that it has not seen', () => {
    const [a, b, c] = inConflict(3);
    c.replace('Monday', 'Friday');
    a.choose('Wednesday');
    expect(meet(a, b, c)).toBe('on [Wednesday|Friday] at six');
  });

  it('keeps the characters of the wording, even those that the other side deleted', () => {
    const [a, b] = writers('keep these words here');
    a.replace('keep these words', 'gone');
    b.replace('these', 'those');
    expect(meet(a, b)).toBe('[gone|keep those words] here');
    a.choose('keep those words!');
    const authors = a.view().attribution(a.view().whole(), Infinity);
    expect(authors.map(({ end, revision }) => [end, a.changes[revision].writer])).toEqual([
      [5, 1],
      [10, 3],
      [16, 1],
      [17, 2],
      [22, 1],
    ]);
  });
});

describe('sides that are heard while they are still typing', () => {
  it('end with their final wordings and no others', () =>
    eachSeed(300, (dice) => {
      const words = Array.from({ length: 2 + dice.below(3) }, () =>
        dice.pick(['dusk', 'noon', 'at ten']),
      );
      const [reader, ...typists] = writers('see you Monday, then', words.length + 1);
      const queues = words.map((word) => keystrokes(reader.text(), `see you ${word}, then`));
      let dots = '';
      while (queues.some((queue) => queue.length > 0)) {
        const at = dice.below(typists.length);
        const patch = queues[at].shift();
        if (patch !== undefined) typists[at].edit(typists[at].dot, [splice(...patch)]);
        if (dice.chance(0.5)) continue;
        deliver(dice, reader, typists[at].changes, dice.pick([1, 100]));
        reader.edit(reader.dot, [splice(reader.text().length, 0, '.')]);
        dots += '.';
      }
      meet(reader, ...typists);
      const distinct = [...new Set(words)].sort();
      const listed = reader.conflicts().map(({ texts }) => texts.toSorted());
      expect(listed).toEqual(distinct.length > 1 ? [distinct] : []);
      expect(distinct.map((word) => `see you ${word}, then${dots}`)).toContain(reader.text());
    }));
});

describe('many sides', () => {
  it('are each an alternative', () => {
    const [reader, ...all] = writers('on Monday.', 201);
    for (const writer of all) writer.replace('Monday', `day${writer.writer}`);
    reader.hear(...all);
    expect(reader.conflicts().map(({ texts }) => texts.length)).toEqual([200]);
    reader.choose('day77');
    expect(reader.marked).toBe('on day77.');
  });
});

describe('claims that a liar makes up', () => {
  it('are judged alike by every copy, and leave a work that can be read and edited', () =>
    eachSeed(150, (dice) => {
      const [author, other] = inConflict();
      const verdicts = new Map();
      const anyChange = () => ({ ...dice.pick(author.changes), twin: 0 });
      const some = () => Array.from({ length: dice.below(3) }, anyChange);
      const anyName = () => ({
        ...dice.pick(author.changes.slice(0, 3)),
        twin: 0,
        offset: dice.below(10),
      });
      for (let counter = 0; counter < 60; counter++) {
        const kind = dice.pick(['passage', 'passage', 'resolve', 'delete', 'revive']);
        const sides = { shown: some()[0] ?? null, kept: some(), agreed: some() };
        const assertion = { kind, first: anyName(), last: anyName(), length: 1, ...sides };
        const parents = [
          ...new Set([dice.pick(author.changes), author.changes.at(-1), author.changes[2]]),
        ];
        const change = author.assert(
          { writer: 7, counter },
          [assertion],
          parents.slice(0, 1 + dice.below(3)),
        );
        verdicts.set(change, author.take(change));
      }

      deliver(dice, other, author.changes, Infinity);
      for (const [change, isValid] of verdicts) expect(other.take(change)).toBe(isValid);
      meet(author, other);
      author.replace(/.$/, 'x');
      while (author.conflicts().length > 0) author.choose(author.conflicts()[0].texts[1]);
      meet(author, other);
    }));
});
