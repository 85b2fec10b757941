// What a work holds beside text: elements, whatever their labels, and quotations of other works.
import { contentOf, HOLE } from '../content/element.js';
import type { WorkView } from '../content/work-view.js';
import { scramble } from '../ledger/chunks.js';
import type { Hash } from '../ledger/hash.js';
import type { Layout } from './layout.js';

/** The content of an edition that has no other. */
export const EMPTINESS = 'empty';

export function quotationOf(subject: Hash): string {
  return `quote ${subject}`;
}

export function contentsIn(view: WorkView): Set<string> {
  if (view.length() === 0) return new Set([EMPTINESS]);
  const elements = view.elements().filter(({ spelling }) => spelling !== HOLE);
  return new Set([
    ...elements.map(({ spelling }) => contentOf(spelling)),
    ...view.quotes().map(({ note }) => quotationOf(note.subject)),
  ]);
}

/** False if nothing but plain text has been edited since a layout was made. */
export function mayHaveOtherContents(view: WorkView, layout: Layout | undefined): boolean {
  if (layout === undefined || layout.stretches.length === 0 || view.length() === 0) return true;
  const { weave, effects, history, elements, quotes } = view.parts.woven;
  const [first, last] = [layout.revision + 1, history.length - 1];
  if (first > last || elements.count + quotes.count === 0) return false;
  const passages = [...layout.passages, ...view.passages].flatMap((passage) => {
    const { start, end } = weave.rangeOf(passage);
    return weave.spans('woven', start, end - start);
  });
  const spans = [effects.inserted(first, last), ...effects.altered(first, last), ...passages];
  return elements.along(spans).length > 0 || quotes.along(spans).length > 0;
}

/** Two contents can share one, so what it finds is checked against the work. */
export function keyOfContent(content: string): number {
  let key = content.length;
  for (let index = 0; index < content.length; index++)
    key = scramble(key + content.charCodeAt(index));
  return key;
}
