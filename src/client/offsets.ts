// The protocol counts code points, and JavaScript counts UTF-16 units.
import type { DeltaOp } from '../content/delta.js';
import { wordDiff } from '../content/diff/word-diff.js';
import { firstIndexWhere } from '../runtime/search.js';

/** In string offsets, as `slice` takes them. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Puts `text` in place of a range. */
export interface Patch extends Range {
  readonly text: string;
}

/** Translates positions in one text. */
export class Offsets {
  /** The index of each character that takes two units. */
  private readonly pairs: number[] = [];

  constructor(text: string) {
    for (const { index } of text.matchAll(/[\ud800-\udbff][\udc00-\udfff]/g))
      this.pairs.push(index);
  }

  indexOf(position: number): number {
    const { pairs } = this;
    return (
      position + firstIndexWhere(pairs.length, (count) => (pairs[count] ?? 0) - count >= position)
    );
  }

  /** An index in the middle of a character counts as its start. */
  positionOf(index: number): number {
    const { pairs } = this;
    return index - firstIndexWhere(pairs.length, (count) => (pairs[count] ?? 0) >= index);
  }

  rangeOf({ start, end }: Range): Range {
    return { start: this.indexOf(start), end: this.indexOf(end) };
  }

  positionsOf({ start, end }: Range): Range {
    return { start: this.positionOf(start), end: this.positionOf(end) };
  }
}

/** The patches that turn one text into another, in whole words. They are ascending, and their ranges are of the first. */
export function diff(before: string, after: string): Patch[] {
  const offsets = new Offsets(before);
  return wordDiff(before, after).map(({ start, deleted, inserted }) => ({
    ...offsets.rangeOf({ start, end: start + deleted }),
    text: inserted,
  }));
}

export function deltaBetween(before: string, after: string): DeltaOp[] {
  let reach = 0;
  return wordDiff(before, after).flatMap(({ start, deleted, inserted }): DeltaOp[] => {
    const count = start - reach;
    reach = start + deleted;
    return [
      { type: 'retain', count },
      { type: 'delete', count: deleted },
      { type: 'insert', text: inserted },
    ];
  });
}
