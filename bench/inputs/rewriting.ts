import { Dice } from '../../simulations/world/dice.js';
import type { Patch } from './patch.js';
import { prose } from './prose.js';

const PHRASE_LENGTH = 10;

/** Backspaces over a phrase and types another, key by key, so that a text keeps its length. */
export function rewriting(length: number, count: number): Patch[] {
  const dice = new Dice('rewriting');
  const typed = prose('rewriting', count);
  const patches: Patch[] = [];
  while (patches.length < count) {
    const start = dice.below(length - PHRASE_LENGTH);
    const phrase = typed.slice(patches.length, patches.length + PHRASE_LENGTH);
    for (let at = phrase.length - 1; at >= 0; at--) patches.push([start + at, 1, '']);
    for (let at = 0; at < phrase.length; at++) patches.push([start + at, 0, phrase.charAt(at)]);
  }
  return patches.slice(0, count);
}
