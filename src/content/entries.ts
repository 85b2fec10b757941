// An edition as a list of positions and what stands at each.
import { ELEMENT_UNITS_MAX, ELEMENTS_MAX, POSITIONS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import { codePointLength, indexAfter } from './code-points.js';
import { type Edition, EditionBuilder } from './edition.js';
import { type Element, elementOf, HOLE, spellingOf, textElement } from './element.js';

export type Entry = readonly [position: number, element: Element];

/** Ascending, and with none for a hole. The edition's first position is `base`. */
export function* entriesIn({ text, elements }: Edition, base = 0): Generator<Entry> {
  let next = 0;
  for (let index = 0, offset = 0; index < text.length;) {
    const placed = elements[next];
    if (placed?.offset === offset) {
      if (placed.spelling !== HOLE) yield [base + offset, elementOf(placed.spelling)];
      next++;
      index += placed.length;
      offset += placed.length;
    } else {
      const end = indexAfter(text, index, 1);
      yield [base + offset++, textElement(text.slice(index, end))];
      index = end;
    }
  }
}

/** Entries may come in any order. Texts at every position from 0 on are joined into one. */
export function editionOfEntries(given: readonly Entry[]): Edition {
  const entries = given.toSorted(([a], [b]) => a - b);
  const texts = entries.map(([, element]) => plainTextOf(element));
  if (entries.every(([position], index) => position === index && texts[index] !== undefined)) {
    return { text: texts.join(''), elements: [] };
  }

  const builder = new EditionBuilder();
  let elementCount = 0;
  entries.forEach(([position, element], index) => {
    if (position < 0 || position >= POSITIONS_MAX) {
      throw invalid(`position ${position} is not from 0 to ${POSITIONS_MAX - 1}`);
    }
    if (position < builder.length) throw invalid(`position ${position} is given twice`);
    if (position > builder.length) builder.addElement(HOLE, position - builder.length);
    const text = texts[index];
    if (text !== undefined && codePointLength(text) === 1) {
      builder.addText(text);
      return;
    }
    const spelling = spellingOf(element);
    if (spelling.length > ELEMENT_UNITS_MAX) {
      throw invalid(`the element at ${position} is over ${ELEMENT_UNITS_MAX} characters of JSON`);
    }
    if (++elementCount > ELEMENTS_MAX) throw invalid(`over ${ELEMENTS_MAX} elements are not text`);
    builder.addElement(spelling);
  });
  return builder.finish();
}

function plainTextOf({ labels, inner }: Element): string | undefined {
  return labels.length === 0 && 'Text' in inner ? inner.Text.text : undefined;
}

function invalid(message: string): Refusal {
  return new Refusal('invalid_argument', message);
}
