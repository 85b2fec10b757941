import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
import { counterpartOf } from './conflicts/agreement.js';
import type { Extent, Range } from './weave/stretches.js';
import type { Work } from './work.js';
import type { WorkView } from './work-view.js';
import type { Run } from './woven-history.js';

/** An extent of the text as some heads had it. */
export interface Marked extends Extent {
  readonly heads: readonly number[];
}

/**
 * Where marked characters lie in a view, from the first that is left to the last. If none is left,
 * the range is empty, and lies where they were.
 */
export function followExtent(work: Work, view: WorkView, marked: Marked): Range {
  const { woven } = view.parts;
  const { weave, history } = woven;
  const lens = view.lens();
  const sides = new Set<number>();
  const [first, last] = [
    standingFor(view, marked.first, sides),
    standingFor(view, marked.last, sides),
  ];
  const ranks = weave.rangeOf({ first, last });
  const start = weave.offsetAtRank(lens, ranks.start);
  const end = Math.max(weave.offsetAtRank(lens, ranks.end), start);
  const hasEdges = weave.shows(lens, first) && weave.shows(lens, last);
  if (hasEdges || start === end) return { start, end };

  // What was not shown then is no part of it, even if it has come back.
  const equals = Array.from(sides, (side) => history.vectorOf([side]));
  const wasShown = shownAt(work, view, marked.heads);
  const isMarked = (run: Run): boolean =>
    equals.some((past) => woven.isShown(run, past)) || wasShown(run);
  const runs = woven.runsIn(ranks, undefined).filter(({ span }) => weave.shows(lens, span.start));
  const [opening, closing] = [runs.find(isMarked), runs.findLast(isMarked)];
  if (opening === undefined || closing === undefined) return { start, end: start };
  return {
    start: weave.offsetAtRank(view.lens(), opening.start),
    end: weave.offsetAtRank(view.lens(), closing.end),
  };
}

/** The heads are merged only if they differ on a run. */
function shownAt(work: Work, view: WorkView, heads: readonly number[]): (run: Run) => boolean {
  const { woven } = view.parts;
  const { weave, history } = woven;
  const pasts = heads.map((head) => history.vectorOf([head]));
  return (run) => {
    const showing = pasts.filter((past) => woven.isShown(run, past)).length;
    if (showing === 0 || showing === pasts.length) return showing > 0;
    const { passages } = work.view(heads);
    const reaches = (at: number): boolean => weave.rankOf(present(passages[at]).last) >= run.start;
    const passage = passages[firstIndexWhere(passages.length, reaches)];
    const isInside = passage !== undefined && weave.rankOf(passage.first) < run.end;
    return woven.isShown(run, history.vectorOf(isInside ? [passage.shown] : heads));
  };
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
