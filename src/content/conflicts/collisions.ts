// Compares two heads in one site with the state at which they parted.
import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import { cover, overlapping, overlaps, type Range, unite } from '../weave/stretches.js';
import type { Run, WovenHistory } from '../woven-history.js';
import type { RecordedClaim } from './claims.js';
import type { Head } from './divergence.js';
import { type Cell, type Hunk, hunksOf } from './hunks.js';
import { Parting } from './parting.js';

export interface Site {
  readonly woven: WovenHistory;
  readonly cells: readonly (Run & Cell)[];
  /** Those that only some heads have seen. */
  readonly claims: readonly RecordedClaim[];
}

/** What one head has done in a site that the other has not seen. */
interface Party {
  readonly shows: readonly boolean[];
  readonly hunks: readonly Hunk[];
  readonly claims: readonly RecordedClaim[];
  /** The cells of the base that its claims have hidden or revived, and the other's have not. */
  readonly reworded: readonly Range[];
  /** The cells that any claim which it has seen has hidden or revived. */
  readonly claimed: readonly Range[];
}

/** The stretches that the colliding hunks and claims of two heads cover. */
export function collisionsIn(site: Site, a: Head, b: Head): Range[] {
  const { woven, cells, claims } = site;
  const { history, fates } = woven;
  const parting = new Parting(woven, claims, a, b);
  const base = cells.map((cell) => parting.shows(cell));
  const partyOf = (head: Head): Party => {
    const shows = cells.map((cell) => woven.isShown(cell, head.past));
    const isClaimed = ({ fate }: Run): boolean =>
      fates.eventsOf(fate).some((at) => at.isClaimed && history.includes(head.past, at.revision));
    return {
      shows,
      hunks: hunksOf(cells, base, shows),
      claims: claims.filter(({ revision }) => parting.isOnlyIn(head, revision)),
      reworded: cells.filter((cell, index) => parting.verdictOf(head, cell) === !base[index]),
      claimed: claims.length === 0 ? [] : cells.filter(isClaimed),
    };
  };

  const [first, second] = [partyOf(a), partyOf(b)];
  const baseCells = cells.filter((_, index) => base[index]);
  const collisions = unite([
    ...deletedByBoth(cells, base, first, second),
    ...insertedInDeletion(cells, base, first, second),
    ...insertedInDeletion(cells, base, second, first),
    ...disputes(baseCells, first, second),
    ...disputes(baseCells, second, first),
  ]);
  const stretches = unite([...collisions, ...first.hunks, ...second.hunks]);
  return stretches.filter((stretch) => overlapping(collisions, stretch).length > 0);
}

function deletedByBoth(cells: readonly Range[], base: boolean[], a: Party, b: Party): Range[] {
  return cells.filter((cell, index) => {
    if (base[index] !== true || a.shows[index] === true || b.shows[index] === true) return false;
    return [a, b].some(({ hunks }) => overlapping(hunks, cell).some((hunk) => hunk.inserts));
  });
}

/** The cells that one party inserted between two characters that the other deleted. */
function insertedInDeletion(
  cells: readonly Range[],
  base: boolean[],
  inserter: Party,
  deleter: Party,
): Range[] {
  const found: Range[] = [];
  let inserted: Range | undefined;
  let followsDeleted = false;
  cells.forEach((cell, index) => {
    const isDeleted = deleter.shows[index] !== true;
    if (base[index] === true) {
      if (inserted !== undefined && followsDeleted && isDeleted) found.push(inserted);
      inserted = undefined;
      followsDeleted = isDeleted;
    } else if (inserter.shows[index] === true && isDeleted) {
      inserted = cover(inserted ?? cell, cell);
    }
  });
  return found;
}

/**
 * A claim that changed the wording collides with anything else done there, since that was done to
 * another wording. Two resolves always collide.
 */
function disputes(baseCells: readonly Range[], claimant: Party, other: Party): Range[] {
  return claimant.claims.flatMap(({ range, kind }) => {
    const rewords = overlapping(claimant.reworded, range).length > 0;
    if (!rewords && kind !== 'resolve') return [];
    const rivals = other.claims
      .filter((rival) => overlaps(rival.range, range) && (rewords || rival.kind === 'resolve'))
      .map((rival) => rival.range);
    // One who has not seen the passage, and types on at its edge, is still writing their side of it.
    const isUnaware = overlapping(other.claimed, range).length === 0;
    const edges = withEdges(baseCells, range);
    const hunks = rewords ? overlapping(other.hunks, isUnaware ? edges : range) : [];
    // A resolve's own wording can run past the edges too.
    const own =
      kind === 'resolve' ? overlapping(claimant.hunks, edges).reduce(cover, range) : range;
    return [...rivals, ...hunks].map((rival) => cover(own, rival));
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
