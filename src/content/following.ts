import { counterpartOf } from './conflicts/agreement.js';
import type { Extent, Range } from './weave/stretches.js';
import type { WorkView } from './work-view.js';

/**
 * Where the characters that some heads had in an extent now lie, from the first that is left to
 * the last. If none is left, the range is empty, and lies where they were.
 */
export function followExtent(view: WorkView, extent: Extent, heads: readonly number[]): Range {
  const { weave, history } = view.parts.woven;
  const lens = view.lens();
  const sides = new Set(heads);
  const [first, last] = [
    standingFor(view, extent.first, sides),
    standingFor(view, extent.last, sides),
  ];
  const ranks = weave.rangeOf({ first, last });
  const start = weave.offsetAtRank(lens, ranks.start);
  const end = Math.max(weave.offsetAtRank(lens, ranks.end), start);
  if (weave.shows(lens, first) && weave.shows(lens, last)) return { start, end };

  const past = history.vectorOf([...sides]);
  const stretches = view.attribution({ start, end }, Infinity);
  const left = stretches.filter(({ revision }) => history.includes(past, revision));
  return { start: left[0]?.start ?? start, end: left.at(-1)?.end ?? start };
}

/** The character itself, unless an equal edit is shown in place of its own. Adds those to `sides`. */
function standingFor(view: WorkView, given: number, sides: Set<number>): number {
  const { weave } = view.parts.woven;
  const claims = view.claims();
  const tried = new Set<number>();
  let character = given;
  while (!weave.shows(view.lens(), character) && !tried.has(character)) {
    tried.add(character);
    const around = claims.overlapping(weave.rangeOf({ first: character, last: character }));
    const found = around.flatMap((claim) => counterpartOf(claims, claim, character) ?? []);
    // Records of one passage can differ, and nodes hold them in different orders.
    const [other] = found.sort((a, b) => weave.rankOf(a.character) - weave.rankOf(b.character));
    if (other === undefined) break;
    for (const { side } of found) sides.add(side);
    character = (found.find((each) => weave.shows(view.lens(), each.character)) ?? other).character;
  }
  return character;
}
