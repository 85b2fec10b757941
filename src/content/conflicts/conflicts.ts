import type { ByteWriter } from '../../ledger/bytes.js';
import { Domain, hashOf } from '../../ledger/hash.js';
import { keyOf } from '../edition.js';
import type { Extent, Range } from '../weave/stretches.js';
import type { Lens } from '../weave/weave.js';
import type { ClaimsInView } from './claims-in-view.js';
import { type Group, groupsIn } from './groups.js';
import { type Alternative, Wordings } from './wordings.js';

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

/** Whether two ids are those of one place, whatever its sides. */
export function isSamePlace(a: number, b: number): boolean {
  return Math.floor(a / HALF_ID_BOUND) === Math.floor(b / HALF_ID_BOUND);
}

/** The open conflicts, ascending: all of them, or those that overlap a range. */
export function conflictsIn(claims: ClaimsInView, lens: Lens, range?: Range): Conflict[] {
  const { weave } = claims.woven;
  return groupsIn(claims, lens, range).flatMap((group) => {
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
  const texts = alternatives.slice(1).map(keyOf);
  const wordings = halfId((out) => out.uint(place).list(texts.sort(), (text) => out.text(text)));
  return place * HALF_ID_BOUND + wordings;
}

function halfId(write: (out: ByteWriter) => unknown): number {
  return Number.parseInt(hashOf(Domain.conflict, write).slice(0, 8), 16) % HALF_ID_BOUND;
}
