// Made-up words, as unevenly frequent as real ones. One seed, one text.
import { Dice } from '../../simulations/world/dice.js';
import { present } from '../../src/runtime/invariant.js';
import { KiB } from '../../src/runtime/limits.js';

const VOCABULARY_SIZE = 20_000;
const ONSETS = 'b c d f g h l m n p r s t v w th st ch pr'.split(' ');
const RHYMES = 'a e i o u an er in on es at ed ou ing al'.split(' ');
const RESOLUTION = 2 ** 24;
/** Most gaps are a space, and a few end a clause, a sentence or a paragraph. */
const GAPS = [...Array<string>(56).fill(' '), ', ', ', ', ', ', ', ', '. ', '. ', '. ', '.\n'];

export const WORK_LENGTH = KiB;
/** A shared passage is the end of both works that have it. */
export const PASSAGE_LENGTH = 200;
/** Of this many works in a row, the first two share a passage. */
export const SHARING_PERIOD = 50;

const VOCABULARY = makeVocabulary();

export function prose(seed: string, length: number): string {
  const dice = new Dice('prose', seed);
  const parts: string[] = [];
  for (let made = 0; made < length;) {
    // A rank that is uniform in its logarithm follows Zipf's law.
    const rank = Math.floor(VOCABULARY_SIZE ** (dice.below(RESOLUTION) / RESOLUTION));
    const part = present(VOCABULARY[rank]) + dice.pick(GAPS);
    parts.push(part);
    made += part.length;
  }
  return parts.join('').slice(0, length);
}

/** The text of a library's work, by its place there. */
export function workText(index: number): string {
  const first = Math.min(index, partnerOf(index) ?? index);
  const opening = `Work ${index}\n${prose(`work ${index}`, WORK_LENGTH - PASSAGE_LENGTH)}`;
  return opening.slice(0, WORK_LENGTH - PASSAGE_LENGTH) + prose(`end ${first}`, PASSAGE_LENGTH);
}

/** The one other work that has a passage of this one, if any does. */
export function partnerOf(index: number): number | undefined {
  const place = index % SHARING_PERIOD;
  if (place > 1) return undefined;
  return place === 0 ? index + 1 : index - 1;
}

/** The commoner a word, the shorter. */
function makeVocabulary(): string[] {
  const dice = new Dice('vocabulary');
  const syllable = (): string => dice.pick(ONSETS) + dice.pick(RHYMES);
  return Array.from({ length: VOCABULARY_SIZE }, (_, rank) => {
    const syllables = rank < 100 ? 1 : dice.within([2, 3]);
    return Array.from({ length: syllables }, syllable).join('');
  });
}
