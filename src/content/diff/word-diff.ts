import { IntList } from '../../reconciliation/int-list.js';
import { codePointLength } from '../code-points.js';
import type { Splice } from '../delta.js';
import { isWordBoundary } from '../words.js';
import { align } from './alignment.js';
import { type Difference, tidy } from './tidy.js';

interface Words {
  readonly hashes: Int32Array;
  /** The string index at which each starts, and that at which the last ends. */
  readonly bounds: IntList;
}

/** The edit that turns one text into another, in whole words. No two of its splices touch. */
export function wordDiff(before: string, after: string): Splice[] {
  if (before === after) return [];
  const splices: Splice[] = [];
  let index = 0;
  let offset = 0;
  for (const difference of tidy(before, after, differencesOf(before, after))) {
    const { beforeStart, beforeEnd, afterStart, afterEnd } = difference;
    const start = offset + codePointLength(before.slice(index, beforeStart));
    const deleted = codePointLength(before.slice(beforeStart, beforeEnd));
    splices.push({ start, deleted, inserted: after.slice(afterStart, afterEnd) });
    index = beforeEnd;
    offset = start + deleted;
  }
  return splices;
}

function differencesOf(before: string, after: string): Difference[] {
  const middle = middleOf(before, after);
  const { beforeEnd, afterEnd } = middle;
  let { beforeStart, afterStart } = middle;
  if (beforeStart === beforeEnd || afterStart === afterEnd) return [middle];

  const old = wordsOf(before, beforeStart, beforeEnd);
  const fresh = wordsOf(after, afterStart, afterEnd);
  const differences: Difference[] = [];
  const differUpTo = (beforeEnd: number, afterEnd: number): void => {
    if (beforeStart === beforeEnd && afterStart === afterEnd) return;
    differences.push({ beforeStart, beforeEnd, afterStart, afterEnd });
  };
  for (const { a, b, length } of align(old.hashes, fresh.hashes)) {
    const kept = before.slice(old.bounds.get(a), old.bounds.get(a + length));
    // Two words can share a hash.
    if (kept !== after.slice(fresh.bounds.get(b), fresh.bounds.get(b + length))) continue;
    differUpTo(old.bounds.get(a), fresh.bounds.get(b));
    beforeStart = old.bounds.get(a + length);
    afterStart = fresh.bounds.get(b + length);
  }
  differUpTo(beforeEnd, afterEnd);
  return differences;
}

/** What is left once the whole words that both texts start and end with are set aside. */
function middleOf(before: string, after: string): Difference {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before.charCodeAt(head) === after.charCodeAt(head)) head++;
  while (!isWordBoundary(before, head) || !isWordBoundary(after, head)) head--;

  let beforeEnd = before.length;
  let afterEnd = after.length;
  while (
    Math.min(beforeEnd, afterEnd) > head &&
    before.charCodeAt(beforeEnd - 1) === after.charCodeAt(afterEnd - 1)
  ) {
    beforeEnd--;
    afterEnd--;
  }
  while (!isWordBoundary(before, beforeEnd) || !isWordBoundary(after, afterEnd)) {
    beforeEnd++;
    afterEnd++;
  }
  return { beforeStart: head, beforeEnd, afterStart: head, afterEnd };
}

function wordsOf(text: string, start: number, end: number): Words {
  const hashes = new Int32Array(end - start);
  const bounds = new IntList();
  bounds.push(start);
  let hash = 0;
  for (let index = start; index < end; index++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ (text.charCodeAt(index) + 1), 0x9e3779b1);
    if (!isWordBoundary(text, index + 1)) continue;
    hashes[bounds.length - 1] = hash;
    bounds.push(index + 1);
    hash = 0;
  }
  return { hashes: hashes.subarray(0, bounds.length - 1), bounds };
}
