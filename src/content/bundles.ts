// Entries in groups, as Udanax Gold hands out an edition.
import { present } from '../runtime/invariant.js';
import { type Element, spellingOf } from './element.js';
import type { Entry } from './entries.js';
import type { Range } from './weave/stretches.js';

const ARRAY_LENGTH_MAX = 1024;

export type Bundle = Range &
  (
    | { readonly type: 'place_holder' }
    /** It stands at every position of the range. */
    | { readonly type: 'element'; readonly element: Element }
    | { readonly type: 'array'; readonly elements: readonly Element[] }
  );

/** No bundle runs over a hole, or over any of `edges`. */
export function bundlesOf(entries: readonly Entry[], edges: ReadonlySet<number>): Bundle[] {
  const stretches: { start: number; elements: Element[] }[] = [];
  for (const [position, element] of entries) {
    const last = stretches.at(-1);
    const continues =
      last !== undefined &&
      last.start + last.elements.length === position &&
      !edges.has(position) &&
      isPlaceHolder(present(last.elements[0])) === isPlaceHolder(element);
    if (continues) last.elements.push(element);
    else stretches.push({ start: position, elements: [element] });
  }
  return stretches.flatMap(({ start, elements }) => {
    const whole = bundleOf(start, elements);
    if (whole.type !== 'array') return whole;
    return Array.from({ length: Math.ceil(elements.length / ARRAY_LENGTH_MAX) }, (_, number) => {
      const from = number * ARRAY_LENGTH_MAX;
      return bundleOf(start + from, elements.slice(from, from + ARRAY_LENGTH_MAX));
    });
  });
}

function bundleOf(start: number, elements: readonly Element[]): Bundle {
  const range = { start, end: start + elements.length };
  const element = present(elements[0]);
  if (isPlaceHolder(element)) return { ...range, type: 'place_holder' };
  const spelling = spellingOf(element);
  if (elements.every((each) => spellingOf(each) === spelling)) {
    return { ...range, type: 'element', element };
  }
  return { ...range, type: 'array', elements };
}

function isPlaceHolder({ labels, inner }: Element): boolean {
  return labels.length === 0 && 'PlaceHolder' in inner;
}
