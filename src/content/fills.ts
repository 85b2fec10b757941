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
  const lens = view.lens();
  const written = regionOf(
    weave.rangesOf(effects.inserted(first, last)).map(({ start, end }) => {
      return { start: weave.offsetAtRank(lens, start), end: weave.offsetAtRank(lens, end) };
    }),
  );
  const vacant = written.flatMap((range) =>
    view
      .elements(range)
      .filter(({ spelling }) => spelling === HOLE || placeHolderIn(spelling) !== undefined)
      .map(({ offset, length }) => ({
        start: range.start + offset,
        end: range.start + offset + length,
      })),
  );
  const region = without(written, vacant);

  const replaced = new Set<number>();
  for (const span of effects.altered(first, last)) {
    for (const { offset, note } of elements.along([span])) {
      const id = placeHolderIn(note);
      if (id === undefined) continue;
      const position = weave.offsetOf(lens, span.start + offset);
      if (overlapsAny(region, { start: position - 1, end: position + 1 })) replaced.add(id);
    }
  }
  if (replaced.size === 0) return { region, placeHolders: [], isComplete: false };
  // One that still stands somewhere has only moved.
  const left = new Set(view.elements().flatMap(({ spelling }) => placeHolderIn(spelling) ?? []));
  const placeHolders = [...replaced].filter((id) => !left.has(id));
  return { region, placeHolders, isComplete: left.size === 0 };
}

function placeHolderIn(spelling: Spelling): number | undefined {
  if (!spelling.includes('PlaceHolder')) return undefined;
  const { inner } = elementOf(spelling);
  return 'PlaceHolder' in inner ? inner.PlaceHolder.id : undefined;
}
