// Whether an edit at the edge of a passage is part of its wording.
import { present } from '../../runtime/invariant.js';
import type { Splice } from '../delta.js';
import { contains, cover, type Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import type { Claim, Passage } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';
import { conflictsIn } from './conflicts.js';

export interface Placing {
  /** The character that the insert must follow, if not the usual one. */
  readonly after: number | undefined;
  /** Passages that the edit records again, over a wider stretch. */
  readonly widened: readonly Passage[];
}

export const AS_USUAL: Placing = { after: undefined, widened: [] };

export function placingOf(claims: ClaimsInView, lens: Lens, splice: Splice): Placing {
  if (splice.deleted > 0) return placingOfDeletion(claims, lens, splice);
  return { after: placeOfInsert(claims, lens, splice.start), widened: [] };
}

/** A deletion that crosses a conflict's edge becomes part of it, and so does its replacement. */
function placingOfDeletion(claims: ClaimsInView, lens: Lens, { start, deleted }: Splice): Placing {
  const { weave } = claims.woven;
  const first = weave.characterAt(lens, start);
  const deletion = weave.rangeOf({ first, last: weave.characterAt(lens, start + deleted - 1) });
  const touched = contestedIn(claims, deletion);
  const isCrossing = touched.some(({ range }) => !contains(range, deletion));

  const widened = (isCrossing ? conflictsIn(claims, lens, deletion) : []).flatMap((conflict) => {
    const range = weave.rangeOf(conflict.extent);
    const kept = conflict.alternatives.flatMap(({ side }) => side ?? []);
    const extent = weave.extentOf(cover(range, deletion));
    return { ...extent, shown: undefined, kept, agreed: [] };
  });
  const opensPassage = [...touched, ...widened].some((passage) => passage.first === first);
  return { after: opensPassage ? first : undefined, widened };
}

/** Text typed at an edge stays outside, unless it takes the place of some of the wording. */
function placeOfInsert(claims: ClaimsInView, lens: Lens, offset: number): number | undefined {
  const { weave } = claims.woven;
  const rankAt = (at: number): number => weave.rankOf(weave.characterAt(lens, at));
  const isAtEnd = offset === weave.length(lens);
  const gap = { start: rankAt(offset - 1) + 1, end: isAtEnd ? weave.size : rankAt(offset) };
  const bordering = contestedIn(claims, gap)
    .filter(({ range }) => range.start >= gap.start || range.end <= gap.end)
    .sort((a, b) => a.range.start - b.range.start);

  const rewritten = bordering.find((claim) => wasCutIn(claims, claim, gap));
  if (rewritten !== undefined)
    return rewritten.range.start < gap.start ? undefined : rewritten.first;
  const ending = bordering.filter(({ range }) => range.start < gap.start);
  if (ending.length === 0) return undefined;
  return present(ending.sort((a, b) => b.range.end - a.range.end)[0]).last;
}

function contestedIn(claims: ClaimsInView, range: Range): Claim[] {
  return claims.overlapping(range).filter(({ kept }) => kept.length > 0);
}

/** Whether any of a passage that lies in a gap has been deleted since the passage was recorded. */
function wasCutIn({ woven, past }: ClaimsInView, { revision, range }: Claim, gap: Range): boolean {
  if (revision === undefined) return false;
  const { history, fates } = woven;
  const both = { start: Math.max(range.start, gap.start), end: Math.min(range.end, gap.end) };
  return woven
    .runsIn(both, past)
    .flatMap(({ fate }) => fates.eventsOf(fate))
    .filter((event) => !event.revives && !event.isClaimed && history.includes(past, event.revision))
    .some((deletion) => history.isLe(revision, deletion.revision));
}
