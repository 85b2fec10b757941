const PARAGRAPH = 'The second paragraph names a day.\n\n';
const CHANGED = PARAGRAPH.replace('names', 'picks');
const inDocument = (paragraph) => `The first one.\n\n${paragraph}The third one.\n`;

/** A text, what each side makes of it, the texts that may come out, and the conflict's wordings. */
export const CASES = {
  'edits of different words': {
    base: 'We meet on Monday in room 4.',
    sides: ['We meet on Tuesday in room 4.', 'We meet on Monday in room 7.'],
    texts: ['We meet on Tuesday in room 7.'],
  },
  'two replacements of one word': {
    base: 'We meet on Monday in room 4.',
    sides: ['We meet on Tuesday in room 4.', 'We meet on Wednesday in room 4.'],
    wordings: ['Tuesday', 'Wednesday'],
  },
  'the same correction twice': {
    base: 'Read teh book.',
    sides: ['Read the book.', 'Read the book.'],
    texts: ['Read the book.'],
  },
  'two appended sentences': {
    base: 'It begins.',
    sides: ['It begins. Ann adds this.', 'It begins. Bo adds that.'],
    texts: ['It begins. Ann adds this. Bo adds that.', 'It begins. Bo adds that. Ann adds this.'],
  },
  'overlapping deletions': {
    base: 'one two three four five',
    sides: ['one four five', 'one two five'],
    texts: ['one five'],
  },
  'a paragraph deleted, and a word changed in it': {
    base: inDocument(PARAGRAPH),
    sides: [inDocument(''), inDocument(CHANGED)],
    texts: [inDocument(CHANGED)],
    wordings: [CHANGED, ''],
    cut: [16, PARAGRAPH.length],
  },
  'three replacements of one word': {
    base: 'On Monday.',
    sides: ['On Tuesday.', 'On Wednesday.', 'On Friday.'],
    wordings: ['Friday', 'Tuesday', 'Wednesday'],
  },
};

/** The keystrokes of someone who backspaces what differs, and types what should stand there. */
export function keystrokes(before, after, cut = undefined) {
  let head = 0;
  while (head < before.length && before[head] === after[head]) head++;
  // Where a stretch could have been cut at several places, `cut` says at which.
  if (cut !== undefined && before.length - cut[1] === after.length) head = cut[0];
  let tail = 0;
  const shorter = Math.min(before.length, after.length);
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const patches = [];
  for (let end = before.length - tail; end > head; end--) patches.push([end - 1, 1, '']);
  for (let at = head; at < after.length - tail; at++) patches.push([at, 0, after[at]]);
  return patches;
}
