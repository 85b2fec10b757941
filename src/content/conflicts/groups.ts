// Open passages that overlap, or fall in one word, are one conflict.
import { codePointLength } from '../code-points.js';
import { contains, cover, overlaps, type Range } from '../weave/stretches.js';
import type { Lens, Weave } from '../weave/weave.js';
import { isWordBoundary } from '../words.js';
import type { Claim } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';

/** A group grows to take in the rest of a word, if that is shorter than this. */
const GROWTH_MAX = 64;

export interface Group {
  readonly range: Range;
  readonly open: readonly Claim[];
}

/** Ascending: all of them, or those that overlap a range. */
export function groupsIn(claims: ClaimsInView, lens: Lens, range?: Range): Group[] {
  const groups: Group[] = [];
  for (const seed of claims.open(range).sort((a, b) => a.range.start - b.range.start)) {
    if (seed.range.start < (groups.at(-1)?.range.end ?? 0)) continue;
    const group = groupAround(claims, lens, seed.range);
    while (group.range.start < (groups.at(-1)?.range.end ?? 0)) groups.pop();
    groups.push(group);
  }
  return groups;
}

function groupAround(claims: ClaimsInView, lens: Lens, seed: Range): Group {
  const { history, weave } = claims.woven;
  /** Sides that agree on a wording may show it with characters just outside an earlier passage. */
  const movesWording = ({ agreed, revision, range }: Claim, passage: Claim): boolean =>
    agreed.length > 0 &&
    passage.revision !== undefined &&
    overlaps(range, passage.range) &&
    (revision === undefined || !history.isLe(revision, passage.revision));

  for (let core = seed; ;) {
    const range = inWholeWords(weave, lens, core);
    const open = claims.open(range);
    const agreements = claims
      .overlapping(range)
      .filter((claim) => claim.agreed.length > 0 && open.some((at) => movesWording(claim, at)));
    core = [...open, ...agreements].reduce((wider, claim) => cover(wider, claim.range), range);
    if (contains(range, core)) return { range, open };
  }
}

export function inWholeWords(weave: Weave, lens: Lens, core: Range): Range {
  const [start, end] = [weave.offsetAtRank(lens, core.start), weave.offsetAtRank(lens, core.end)];
  const restOfWord = (offset: number, step: 1 | -1): number => {
    const from = Math.max(offset - GROWTH_MAX, 0);
    const before = weave.text(lens, from, offset - from);
    const after = weave.text(lens, offset, Math.min(GROWTH_MAX, weave.length(lens) - offset));
    let index = before.length;
    while (!isWordBoundary(before + after, index)) index += step;
    const rest = step === 1 ? after.slice(0, index - before.length) : before.slice(index);
    return codePointLength(rest) % GROWTH_MAX;
  };

  const [back, ahead] = [restOfWord(start, -1), restOfWord(end, 1)];
  return {
    start: back > 0 ? weave.rankAt(lens, start - back) : core.start,
    end: ahead > 0 ? weave.rankAt(lens, end + ahead - 1) + 1 : core.end,
  };
}
