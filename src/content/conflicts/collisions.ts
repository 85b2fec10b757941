// Compares two heads in one site with the state at which they parted.
import { indexAfter } from '../code-points.js';
import {
  contains,
  cover,
  overlapping,
  overlapsAny,
  type Range,
  unite,
} from '../weave/stretches.js';
import { isWordBoundary } from '../words.js';
import type { Run, WovenHistory } from '../woven-history.js';
import type { RecordedClaim } from './claims.js';
import { disputes } from './disputes.js';
import type { Head } from './divergence.js';
import { type Cell, hunksOf } from './hunks.js';
import { Parting } from './parting.js';
import type { Party } from './party.js';

export interface Site {
  readonly woven: WovenHistory;
  readonly cells: readonly (Run & Cell)[];
  /** Those that only some heads have seen. */
  readonly claims: readonly RecordedClaim[];
  /** What earlier passages cover, unless it has been resolved since. Ascending and disjoint. */
  readonly contested: readonly Range[];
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
  // A revive undoes only what it has seen, so a second record of one passage can hide its text again.
  const both = a.past.join(b.past);
  const miswoven = cells.filter((cell, index) => {
    const isMeant = first.shows[index] === base[index] ? second.shows[index] : first.shows[index];
    return cell.fate !== 0 && isMeant !== woven.isShown(cell, both);
  });
  const collisions = unite([
    ...miswoven,
    ...deletedByBoth(cells, base, first, second),
    ...insertedInDeletion(cells, base, first, second),
    ...insertedInDeletion(cells, base, second, first),
    ...gluedToReplacement(cells, base, first, second),
    ...inOneContestedWord(site.contested, first, second),
    ...disputes(baseCells, first, second),
    ...disputes(baseCells, second, first),
  ]);
  const stretches = unite([...collisions, ...first.hunks, ...second.hunks]);
  return stretches.filter((stretch) => overlapsAny(collisions, stretch));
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
 * An insert at the edge of a replacement can land between the new text and the old. It collides if
 * it would then run into the new text, and make one word of two.
 */
function gluedToReplacement(cells: readonly Cell[], base: boolean[], a: Party, b: Party): Range[] {
  const merged = cells.flatMap<{ cell: Cell; inserter: Party | undefined }>((cell, index) => {
    const showers = [a, b].filter(({ shows }) => shows[index]);
    if (showers.length === 2) return { cell, inserter: undefined };
    return base[index] === true ? [] : showers.map((inserter) => ({ cell, inserter }));
  });
  const replacesAround = ({ hunks }: Party, junction: Range): boolean =>
    overlapping(hunks, junction).some((hunk) => hunk.deletes && contains(hunk, junction));

  return merged.flatMap(({ cell, inserter }, index) => {
    const last = merged[index - 1];
    if (last?.inserter === undefined || inserter === undefined || inserter === last.inserter)
      return [];
    if (!runTogether(last.cell.text, cell.text)) return [];
    const junction = { start: last.cell.end - 1, end: cell.start + 1 };
    return replacesAround(a, junction) || replacesAround(b, junction) ? junction : [];
  });
}

/** It looks at the two characters that meet and no further, since nodes cut their cells differently. */
function runTogether(before: string, after: string): boolean {
  const last = Array.from(before).slice(-1).join('');
  return !isWordBoundary(last + after.slice(0, indexAfter(after, 0, 1)), last.length);
}

/** Two who have collided over a word, and both type on in it, are not adding to each other. */
function inOneContestedWord(contested: readonly Range[], a: Party, b: Party): Range[] {
  return a.hunks
    .filter((hunk) => overlapsAny(contested, hunk))
    .flatMap((hunk) =>
      overlapping(b.hunks, hunk)
        .filter((other) => hunk.inserts && other.inserts && overlapsAny(contested, other))
        .map((other) => cover(hunk, other)),
    );
}
