// What a work holds beside text: elements, whatever their labels, and quotations of other works.
import { contentOf, HOLE } from '../content/element.js';
import type { WorkView } from '../content/work-view.js';
import { scramble } from '../ledger/chunks.js';
import type { Hash } from '../ledger/hash.js';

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

/** Two contents can share one, so what it finds is checked against the work. */
export function keyOfContent(content: string): number {
  let key = content.length;
  for (let index = 0; index < content.length; index++)
    key = scramble(key + content.charCodeAt(index));
  return key;
}
