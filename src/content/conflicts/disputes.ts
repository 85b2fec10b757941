import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import { cover, overlapping, overlaps, overlapsAny, type Range } from '../weave/stretches.js';
import type { Party } from './party.js';

/**
 * A claim that changed the wording collides with anything else done there, since that was done to
 * another wording. Two resolves always collide.
 */
export function disputes(baseCells: readonly Range[], claimant: Party, other: Party): Range[] {
  return claimant.claims.flatMap(({ range, kind }) => {
    const rewords = overlapsAny(claimant.reworded, range);
    if (!rewords && kind !== 'resolve') return [];
    const rivals = other.claims.filter((rival) => overlaps(rival.range, range));
    // One who has not seen the passage, and types on at its edge, is still writing their side of it.
    const isUnaware = rivals.length === 0 && !overlapsAny(other.claimed, range);
    const edges = withEdges(baseCells, range);
    const hunks = rewords ? overlapping(other.hunks, isUnaware ? edges : range) : [];
    // A resolve's own wording can run past the edges too.
    const own =
      kind === 'resolve' ? overlapping(claimant.hunks, edges).reduce(cover, range) : range;
    return [
      ...hunks.map((hunk) => cover(own, hunk)),
      ...rivals.flatMap((rival) => {
        if (rival.kind === 'resolve') return cover(own, rival.range);
        return rewords ? cover(range, rival.range) : [];
      }),
    ];
  });
}

/** Widens a range up to the nearest characters of the base. */
function withEdges(baseCells: readonly Range[], { start, end }: Range): Range {
  const firstWhere = (passes: (cell: Range) => boolean): number =>
    firstIndexWhere(baseCells.length, (index) => passes(present(baseCells[index])));
  const before = baseCells[firstWhere((cell) => cell.start >= start) - 1];
  const after = baseCells[firstWhere((cell) => cell.end > end)];
  return { start: Math.min(before?.end ?? 0, start), end: Math.max(after?.start ?? Infinity, end) };
}
