import { expect } from 'vitest';
import { randomText } from './edits.js';

export const splice = (start, deleted, inserted) => ({ start, deleted, inserted });

export function randomSplices(dice, length) {
  const splices = [];
  // Most edits fall near the start, so that concurrent ones collide.
  let at = dice.below(dice.chance(0.6) ? Math.min(length, 3) + 1 : length + 1);
  while (at <= length && (splices.length === 0 || dice.chance(0.3))) {
    const deleted = dice.chance(0.5)
      ? dice.below(Math.min(length - at, dice.pick([2, 9, 600])) + 1)
      : 0;
    const size = dice.chance(0.02) ? 600 : dice.below(4);
    splices.push(splice(at, deleted, randomText(dice, deleted === 0 ? size + 1 : size)));
    at += deleted + 1 + dice.below(5);
  }
  return splices;
}

export function applySplices(text, splices) {
  const characters = [...text];
  for (const { start, deleted, inserted } of splices.toReversed()) {
    characters.splice(start, deleted, ...inserted);
  }
  return characters.join('');
}

/** Gives a copy up to `count` changes that it lacks, in any order that puts parents first. */
export function deliver(dice, copy, changes, count) {
  for (let given = 0; given < count; given++) {
    const ready = changes.filter((at) => !copy.has(at) && at.parents.every((p) => copy.has(p)));
    if (ready.length === 0) return;
    expect(copy.take(dice.pick(ready))).toBe(true);
  }
}
