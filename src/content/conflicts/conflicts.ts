import type { ByteWriter } from '../../ledger/bytes.js';
import { Domain, hashOf } from '../../ledger/hash.js';
import { codePointLength } from '../code-points.js';
import { contains, cover, type Extent, type Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import { isWordBoundary } from '../words.js';
import type { Claim } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';
import { type Alternative, Wordings } from './wordings.js';

/** A conflict grows to take in the rest of a word, if that is shorter than this. */
const GROWTH_MAX = 64;
const HALF_ID_BOUND = 2 ** 26;

export interface Conflict {
  /** The same on every node. It changes when the wordings that are not shown do. */
  readonly id: number;
  readonly extent: Extent;
  /** Where the shown wording lies in the text. */
  readonly start: number;
  readonly end: number;
  /** Two or more, all different; the shown one first. */
  readonly alternatives: readonly Alternative[];
}

interface Group {
  readonly range: Range;
  readonly open: readonly Claim[];
}

/** Whether two ids are those of one place, whatever its sides. */
export function isSamePlace(a: number, b: number): boolean {
  return Math.floor(a / HALF_ID_BOUND) === Math.floor(b / HALF_ID_BOUND);
}

/** The open conflicts, ascending: all of them, or those that overlap a range. */
export function conflictsIn(claims: ClaimsInView, lens: Lens, range?: Range): Conflict[] {
  const groups: Group[] = [];
  for (const seed of claims.open(range).sort((a, b) => a.range.start - b.range.start)) {
    if (seed.range.start < (groups.at(-1)?.range.end ?? 0)) continue;
    const group = groupAround(claims, lens, seed.range);
    while (group.range.start < (groups.at(-1)?.range.end ?? 0)) groups.pop();
    groups.push(group);
  }

  const { weave } = claims.woven;
  return groups.flatMap((group) => {
    const alternatives = new Wordings(claims, lens, group.range).alternatives(group.open);
    if (alternatives.length < 2) return [];
    return {
      id: idOf(claims, group, alternatives),
      extent: weave.extentOf(group.range),
      start: weave.offsetAtRank(lens, group.range.start),
      end: weave.offsetAtRank(lens, group.range.end),
      alternatives,
    };
  });
}

/** Open passages that overlap, or fall in one word, are one conflict. */
function groupAround(claims: ClaimsInView, lens: Lens, seed: Range): Group {
  for (let core = seed; ;) {
    const range = inWholeWords(claims, lens, core);
    const open = claims.open(range);
    core = open.reduce((wider, claim) => cover(wider, claims.reachOf(claim)), range);
    if (contains(range, core)) return { range, open };
  }
}

function inWholeWords(claims: ClaimsInView, lens: Lens, core: Range): Range {
  const { weave } = claims.woven;
  const [start, end] = [weave.offsetAtRank(lens, core.start), weave.offsetAtRank(lens, core.end)];
  const rankAt = (offset: number): number => weave.rankOf(weave.characterAt(lens, offset));
  const restOfWord = (offset: number, step: 1 | -1): number => {
    const from = Math.max(offset - GROWTH_MAX, 0);
    const before = weave.text(lens, from, offset - from);
    const text =
      before + weave.text(lens, offset, Math.min(GROWTH_MAX, weave.length(lens) - offset));
    let index = before.length;
    while (!isWordBoundary(text, index)) index += step;
    const rest = step === 1 ? text.slice(before.length, index) : before.slice(index);
    return codePointLength(rest) % GROWTH_MAX;
  };

  const [back, ahead] = [restOfWord(start, -1), restOfWord(end, 1)];
  return {
    start: back > 0 ? rankAt(start - back) : core.start,
    end: ahead > 0 ? rankAt(end + ahead - 1) + 1 : core.end,
  };
}

/** The high half names the first character that every side knows; the low half, the wordings. */
function idOf(
  { woven, past }: ClaimsInView,
  { range, open }: Group,
  alternatives: readonly Alternative[],
): number {
  const sides = open.flatMap(({ shown, kept }) => (shown === undefined ? kept : [shown, ...kept]));
  const runs = woven.runsIn(range, past);
  const shared = runs.find((run) => sides.every((side) => woven.history.isLe(run.inserted, side)));
  const character = shared?.span.start ?? woven.weave.extentOf(range).first;
  const { writer, counter, twin, offset } = woven.namesIn(past).nameOf(character);
  const place = halfId((out) => out.uint(writer).uint(counter).uint(twin).uint(offset));
  const texts = alternatives.slice(1).map(({ text }) => text);
  const wordings = halfId((out) => out.uint(place).list(texts.sort(), (text) => out.text(text)));
  return place * HALF_ID_BOUND + wordings;
}

function halfId(write: (out: ByteWriter) => unknown): number {
  return Number.parseInt(hashOf(Domain.conflict, write).slice(0, 8), 16) % HALF_ID_BOUND;
}
