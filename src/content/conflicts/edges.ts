// What an edit in or beside a passage means for it.
import { present } from '../../runtime/invariant.js';
import type { Splice } from '../delta.js';
import { contains, cover, type Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import type { Claim, Passage } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';
import { conflictsIn } from './conflicts.js';
import { groupsIn, inWholeWords } from './groups.js';
import { Wordings } from './wordings.js';

/** One keystroke that neither ends a clause nor a line. */
const TYPING_ON = /^[\p{L}\p{N}\p{M} '’-]$/u;

export interface Placing {
  /** The character that the insert must follow, if not the usual one. */
  readonly after: number | undefined;
  /** What the edit must record. */
  readonly passages: readonly Passage[];
}

export const AS_USUAL: Placing = { after: undefined, passages: [] };

export function placingOf(claims: ClaimsInView, lens: Lens, splice: Splice): Placing {
  const { weave } = claims.woven;
  const { start, deleted } = splice;
  const place = {
    start: weave.rankAt(lens, start - 1) + 1,
    end: weave.rankAt(lens, start + deleted),
  };
  const agreements = agreementsAt(claims, lens, place);
  if (deleted === 0) return { after: placeOfInsert(claims, place, splice), passages: agreements };
  const { after, passages } = placingOfDeletion(claims, lens, splice);
  return { after, passages: [...agreements, ...passages] };
}

/** Wordings that have become equal are one, and an edit of it must not set them apart again. */
function agreementsAt(claims: ClaimsInView, lens: Lens, place: Range): Passage[] {
  const { weave } = claims.woven;
  const near = inWholeWords(weave, lens, place);
  const lengthOf = ({ start, end }: Range): number =>
    weave.offsetAtRank(lens, end) - weave.offsetAtRank(lens, start);
  // Comparing wordings costs their length, which a keystroke must not.
  const mayAgree = claims.open(near).some((claim) => {
    const lengths = claim.keptLengths(claims.woven);
    return lengths.includes(lengthOf(inWholeWords(weave, lens, claim.range)));
  });
  return (mayAgree ? groupsIn(claims, lens, near) : []).flatMap(({ range, open }) => {
    const agreed = new Wordings(claims, lens, range).agreeingSides(open);
    return agreed.length === 0
      ? []
      : { ...weave.extentOf(range), shown: undefined, kept: [], agreed };
  });
}

/** A deletion at a conflict's edge takes in the words that it crosses, and its replacement. */
function placingOfDeletion(claims: ClaimsInView, lens: Lens, { start, deleted }: Splice): Placing {
  const { weave } = claims.woven;
  const first = weave.characterAt(lens, start);
  const deletion = weave.rangeOf({ first, last: weave.characterAt(lens, start + deleted - 1) });
  const touched = claims.open(deletion);
  if (touched.length === 0) return AS_USUAL;

  const recorded = touched.map(({ range }) => range);
  const wanted = cover(deletion, inWholeWords(weave, lens, recorded.reduce(cover)));
  const isWideEnough = recorded.some((range) => contains(range, wanted));
  const passages = (isWideEnough ? [] : conflictsIn(claims, lens, deletion)).map((conflict) => {
    const kept = conflict.alternatives.flatMap(({ side }) => side ?? []);
    const extent = weave.extentOf(cover(weave.rangeOf(conflict.extent), deletion));
    return { ...extent, shown: undefined, kept, agreed: [] };
  });
  const opensPassage = [...touched, ...passages].some((passage) => passage.first === first);
  return { after: opensPassage ? first : undefined, passages };
}

/**
 * Text put at an edge stays outside, unless it takes the place of some of the wording. The gap is
 * the deleted characters between the two that the text is put between.
 */
function placeOfInsert(claims: ClaimsInView, gap: Range, { inserted }: Splice): number | undefined {
  const bordering = claims
    .open(gap)
    .filter(({ range }) => range.start >= gap.start || range.end <= gap.end)
    .sort((a, b) => a.range.start - b.range.start);
  const rewritten = bordering.find((claim) => isRewritten(claims, claim, gap, inserted));
  if (rewritten !== undefined) {
    return rewritten.range.start < gap.start ? undefined : rewritten.first;
  }
  const ending = bordering.filter(({ range }) => range.start < gap.start);
  if (ending.length === 0) return undefined;
  return present(ending.sort((a, b) => b.range.end - a.range.end)[0]).last;
}

/** Whether an insert fills a cut that was made at a passage's edge, or types on in one. */
function isRewritten(claims: ClaimsInView, claim: Claim, gap: Range, inserted: string): boolean {
  const { history, fates, weave, effects } = claims.woven;
  const { revision, range } = claim;
  if (revision === undefined) return false;
  const inBoth = { start: Math.max(range.start, gap.start), end: Math.min(range.end, gap.end) };
  const cuts = claims.woven
    .runsIn(inBoth, claims.past)
    .flatMap(({ fate }) => fates.eventsOf(fate))
    .filter((event) => !event.revives && !event.isClaimed)
    .map((event) => event.revision)
    .filter((cut) => history.includes(claims.past, cut) && history.isLe(revision, cut));
  if (cuts.length === 0) return false;

  const isFilledAt = (rank: number): boolean => {
    if (rank < range.start || rank >= range.end) return false;
    const filler = effects.revisionThatInserted(weave.characterAt('woven', rank));
    return cuts.every((cut) => history.isLe(cut, filler));
  };
  if (isFilledAt(gap.start - 1)) return TYPING_ON.test(inserted);
  return !isFilledAt(gap.end) && !inserted.includes('\n');
}
