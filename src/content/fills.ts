// What some revisions of a work filled.
import { elementOf, HOLE, type Spelling } from './element.js';
import { regionOf, without } from './region.js';
import { overlapsAny, type Range } from './weave/stretches.js';
import type { WorkView } from './work-view.js';

export interface Fills {
  /** The positions at which they put content. */
  readonly region: readonly Range[];
  /** The ids of the placeholders that it replaced. */
  readonly placeHolders: readonly number[];
  /** Whether those were the last. */
  readonly isComplete: boolean;
}

/** Of the revisions from `first` on, in the present state. */
export function fillsSince(view: WorkView, first: number): Fills {
  const { weave, effects, elements, history } = view.parts.woven;
  const last = history.length - 1;
  const vacant = view
    .elements()
    .filter(({ spelling }) => spelling === HOLE || placeHolderIn(spelling) !== undefined);
  const lens = view.lens();
  const written = weave.rangesOf(effects.inserted(first, last)).map(({ start, end }) => {
    return { start: weave.offsetAtRank(lens, start), end: weave.offsetAtRank(lens, end) };
  });
  const gaps = vacant.map(({ offset, length }) => ({ start: offset, end: offset + length }));
  const region = without(regionOf(written), gaps);

  const placeHolders = new Set<number>();
  for (const span of effects.altered(first, last)) {
    for (const { offset, note } of elements.along([span])) {
      const id = placeHolderIn(note);
      const character = span.start + offset;
      if (id === undefined || weave.shows(lens, character)) continue;
      const position = weave.offsetOf(lens, character);
      if (overlapsAny(region, { start: position - 1, end: position + 1 })) placeHolders.add(id);
    }
  }
  const isComplete = placeHolders.size > 0 && vacant.every(({ spelling }) => spelling === HOLE);
  return { region, placeHolders: [...placeHolders], isComplete };
}

function placeHolderIn(spelling: Spelling): number | undefined {
  if (!spelling.includes('PlaceHolder')) return undefined;
  const { inner } = elementOf(spelling);
  return 'PlaceHolder' in inner ? inner.PlaceHolder.id : undefined;
}
