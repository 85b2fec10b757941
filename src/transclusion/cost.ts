import { indexAfter } from '../content/code-points.js';
import type { Edition } from '../content/edition.js';
import { STAND_IN } from '../content/element.js';
import type { Region } from '../content/region.js';
import type { Steps } from './steps.js';

/** In bytes: of UTF-8 for text, and of its spelling for an element. */
export interface Cost {
  readonly total: number;
  /** What lies in passages that others have too. */
  readonly shared: number;
  /** With each shared byte divided among all who have it. */
  readonly prorated: number;
}

/** Counts how many others have each position of an edition. */
export class Shares {
  /** By how much that count changes at each position. */
  readonly steps = new Map<number, number>();

  add(region: Region): void {
    const { steps } = this;
    for (const { start, end } of region) {
      steps.set(start, (steps.get(start) ?? 0) + 1);
      steps.set(end, (steps.get(end) ?? 0) - 1);
    }
  }
}

export function* costOf({ text, elements }: Edition, { steps }: Shares): Steps<Cost> {
  let total = Buffer.byteLength(text);
  for (const { length, spelling } of elements) {
    total += Buffer.byteLength(spelling) - length * Buffer.byteLength(STAND_IN);
  }
  let [index, offset, others, shared, ownPart] = [0, 0, 0, 0, 0];
  for (const edge of Float64Array.from(steps.keys()).sort()) {
    const end = indexAfter(text, index, edge - offset);
    const bytes = others === 0 ? 0 : Buffer.byteLength(text.slice(index, end));
    shared += bytes;
    ownPart += bytes / (others + 1);
    others += steps.get(edge) ?? 0;
    [index, offset] = [end, edge];
    yield;
  }
  const prorated = total - shared + Math.round(ownPart);
  return { total, shared, prorated };
}
