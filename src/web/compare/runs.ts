// From the runs that two texts share to what is marked in each.
import type { Comparison, Range } from '../../client/index.js';
import type { Mark } from '../text/marks.js';

export type Run = readonly [Range, Range];
export type Side = 0 | 1;

/** Scripts that put no spaces between words have no ragged ends. */
const IN_WORD = /^[\p{Script=Latin}\p{Script=Cyrillic}\p{Script=Greek}\p{N}\p{M}]{2}$/u;
const RAGGED_LENGTH_MAX = 20;

/** A run that begins or ends by chance in the middle of a word, or in white space, is cut back. */
export function tidied({ runs }: Comparison, texts: readonly [string, string]): Run[] {
  return runs.flatMap(([left, right]): Run[] => {
    const length = left.end - left.start;
    const splitsWord = (offset: number): boolean =>
      [left, right].some(({ start }, side) =>
        IN_WORD.test(texts[side]?.slice(Math.max(start + offset - 1, 0), start + offset + 1) ?? ''),
      );
    const charAt = (offset: number): string => texts[0].charAt(left.start + offset);
    let [from, to] = [0, length];
    while (from < RAGGED_LENGTH_MAX && (splitsWord(from) || /[\s.,;:]/.test(charAt(from)))) from++;
    while (length - to < RAGGED_LENGTH_MAX && (splitsWord(to) || /\s/.test(charAt(to - 1)))) to--;
    const cut = ({ start }: Range): Range => ({ start: start + from, end: start + to });
    return from < to ? [[cut(left), cut(right)]] : [];
  });
}

export function marksOf(runs: readonly Run[], side: Side, text: string): Mark[] {
  const marks: Mark[] = [];
  let reach = 0;
  const uniqueUpTo = (end: number): void => {
    if (text.slice(reach, end).trim() !== '')
      marks.push({ start: reach, end, class: side === 0 ? 'only-left' : 'only-right' });
  };
  for (const { start, end } of runs.map((run) => run[side]).sort((a, b) => a.start - b.start)) {
    uniqueUpTo(start);
    marks.push({ start, end, class: 'shared-run' });
    reach = end;
  }
  uniqueUpTo(text.length);
  return marks;
}
