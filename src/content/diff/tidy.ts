// Of the many ways to spell one difference, picks the one that a person would have made.
import { isWordBoundary } from '../words.js';

/** One place where two texts differ, in string indexes. */
export interface Difference {
  beforeStart: number;
  beforeEnd: number;
  afterStart: number;
  afterEnd: number;
}

/** Joins differences that only spaces part, and moves pure ones to their best place. */
export function tidy(before: string, after: string, found: readonly Difference[]): Difference[] {
  const tidied: Difference[] = [];
  found.forEach((difference, index) => {
    const last = tidied.at(-1);
    const roomBefore = difference.beforeStart - (last?.beforeEnd ?? 0);
    const roomAfter = (found[index + 1]?.beforeStart ?? before.length) - difference.beforeEnd;
    const moved = slid(before, after, difference, roomBefore, roomAfter);
    if (last !== undefined && /^[ \t]*$/.test(before.slice(last.beforeEnd, moved.beforeStart))) {
      last.beforeEnd = moved.beforeEnd;
      last.afterEnd = moved.afterEnd;
    } else {
      tidied.push(moved);
    }
  });
  return tidied;
}

/**
 * Cutting "The b. " from "The a. The b. The c." gives the same text as cutting "b. The ", but only
 * the first merges well with an edit of the last sentence.
 */
function slid(
  before: string,
  after: string,
  { beforeStart, beforeEnd, afterStart, afterEnd }: Difference,
  roomBefore: number,
  roomAfter: number,
): Difference {
  let best = 0;
  if (beforeStart === beforeEnd || afterStart === afterEnd) {
    const [text, start, end, other, place] =
      afterStart === afterEnd
        ? [before, beforeStart, beforeEnd, after, afterStart]
        : [after, afterStart, afterEnd, before, beforeStart];
    let shift = 0;
    while (shift > -roomBefore && text[start + shift - 1] === text[end + shift - 1]) shift--;
    for (let bestScore = -1; ; shift++) {
      const score = scoreOfCut(text, start + shift) + scoreOfCut(text, end + shift);
      if (score >= bestScore && isWordBoundary(other, place + shift)) {
        bestScore = score;
        best = shift;
      }
      if (shift >= roomAfter || text[start + shift] !== text[end + shift]) break;
    }
  }
  return {
    beforeStart: beforeStart + best,
    beforeEnd: beforeEnd + best,
    afterStart: afterStart + best,
    afterEnd: afterEnd + best,
  };
}

function scoreOfCut(text: string, index: number): number {
  if (!isWordBoundary(text, index)) return -Infinity;
  if (index === text.length) return 8;
  if (index === 0) return 4;
  if (text[index - 1] === '\n') return text[index] === '\n' || text[index] === '\r' ? 3 : 4;
  if (/[.!?] $|[。！？]$/.test(text.slice(Math.max(index - 2, 0), index))) return 2;
  return text[index - 1] === ' ' ? 1 : 0;
}
