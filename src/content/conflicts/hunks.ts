import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import { codePointLength } from '../code-points.js';
import type { Range } from '../weave/stretches.js';
import { isWordBoundary } from '../words.js';

/** A stretch of the weave, with its text. */
export interface Cell extends Range {
  readonly text: string;
}

/** One side's net edit of one place, grown to whole words. */
export interface Hunk extends Range {
  readonly inserts: boolean;
  readonly deletes: boolean;
}

/** Cells that differ and touch, with where they lie in the base's text and in the side's. */
interface Difference {
  start: number;
  end: number;
  inserts: boolean;
  readonly inBase: number;
  readonly inSide: number;
  inBaseEnd: number;
  inSideEnd: number;
}

/** A side's hunks, ascending. `base` and `side` say which cells each of them shows. */
export function hunksOf(
  cells: readonly Cell[],
  base: readonly boolean[],
  side: readonly boolean[],
): Hunk[] {
  const [before, after] = [new CellText(cells, base), new CellText(cells, side)];
  const isBoundary = (inBase: number, inSide: number): boolean =>
    isWordBoundary(before.text, inBase) && isWordBoundary(after.text, inSide);

  const differences = differencesOf(cells, base, side);
  const hunks: Hunk[] = [];
  let open: { start: number; inserts: boolean; deletes: boolean } | undefined;
  differences.forEach(({ start, end, inserts, inBase, inSide, inBaseEnd, inSideEnd }, index) => {
    if (open === undefined) {
      let back = 0;
      while (!isBoundary(inBase - back, inSide - back)) back++;
      open = {
        start: back === 0 ? start : before.rankAt(inBase - back),
        inserts: false,
        deletes: false,
      };
    }
    open.inserts ||= inserts;
    open.deletes ||= inBaseEnd > inBase;

    const room = (differences[index + 1]?.inBase ?? Infinity) - inBaseEnd;
    let ahead = 0;
    while (ahead <= room && !isBoundary(inBaseEnd + ahead, inSideEnd + ahead)) ahead++;
    // The next difference falls in the same word.
    if (ahead > room) return;
    hunks.push({ ...open, end: ahead === 0 ? end : before.rankAfter(inBaseEnd + ahead) });
    open = undefined;
  });
  return hunks;
}

function differencesOf(
  cells: readonly Cell[],
  base: readonly boolean[],
  side: readonly boolean[],
): Difference[] {
  const differences: Difference[] = [];
  let inBase = 0;
  let inSide = 0;
  cells.forEach(({ start, end, text }, index) => {
    let last = differences.at(-1);
    const differs = base[index] !== side[index];
    if (differs && last?.inBaseEnd !== inBase) {
      last = { start, end, inserts: false, inBase, inSide, inBaseEnd: inBase, inSideEnd: inSide };
      differences.push(last);
    }
    if (base[index] === true) inBase += text.length;
    if (side[index] === true) inSide += text.length;
    if (!differs || last === undefined) return;
    last.end = end;
    last.inserts ||= side[index] === true;
    last.inBaseEnd = inBase;
    last.inSideEnd = inSide;
  });
  return differences;
}

/** The text of some cells, and the way back from its string indexes to ranks. */
class CellText {
  readonly text: string;
  private readonly cells: readonly Cell[];
  private readonly indexes: number[] = [];

  constructor(cells: readonly Cell[], shown: readonly boolean[]) {
    this.cells = cells.filter((_, index) => shown[index]);
    let text = '';
    for (const cell of this.cells) {
      this.indexes.push(text.length);
      text += cell.text;
    }
    this.text = text;
  }

  /** The rank of the character that starts at an index. */
  rankAt(index: number): number {
    return this.rankWithin(this.cellHolding(index), index);
  }

  /** The rank after the character that ends at an index. */
  rankAfter(index: number): number {
    return this.rankWithin(this.cellHolding(index - 1), index);
  }

  private cellHolding(index: number): number {
    return firstIndexWhere(this.indexes.length, (at) => present(this.indexes[at]) > index) - 1;
  }

  private rankWithin(cell: number, index: number): number {
    const { start, text } = present(this.cells[cell]);
    return start + codePointLength(text.slice(0, index - present(this.indexes[cell])));
  }
}
