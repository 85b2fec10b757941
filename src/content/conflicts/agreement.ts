import type { Span } from '../weave/stretches.js';
import type { Claim } from './claims.js';
import type { ClaimsInView } from './claims-in-view.js';

/**
 * Sides that made the same edit each wrote characters of their own, and one side's are shown. For
 * a character of another, this gives the one in its place, and the side that has that.
 */
export function counterpartOf(
  { woven, past }: ClaimsInView,
  claim: Claim,
  character: number,
): { character: number; side: number } | undefined {
  const { shown: side, agreed, range } = claim;
  if (side === undefined || agreed.length === 0) return undefined;
  const runs = woven.runsIn(range, past);
  const spansAt = (revision: number): Span[] => {
    const seen = woven.history.vectorOf([revision]);
    return runs.filter((run) => woven.isShown(run, seen)).map((run) => run.span);
  };
  const shown = spansAt(side);
  if (offsetIn(shown, character) !== undefined) return undefined;
  let offset = agreed
    .map((other) => offsetIn(spansAt(other), character))
    .find((at) => at !== undefined);
  if (offset === undefined) return undefined;
  for (const { start, length } of shown) {
    if (offset < length) return { character: start + offset, side };
    offset -= length;
  }
  return undefined;
}

function offsetIn(spans: readonly Span[], character: number): number | undefined {
  let offset = 0;
  for (const { start, length } of spans) {
    if (start <= character && character < start + length) return offset + character - start;
    offset += length;
  }
  return undefined;
}
