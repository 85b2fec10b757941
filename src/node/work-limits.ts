// The refusals that keep a work within its limits.
import { codePointLength } from '../content/code-points.js';
import type { Splice } from '../content/delta.js';
import type { Work } from '../content/work.js';
import { WOVEN_CODE_POINTS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';

export function checkRoom(work: Work, splices: readonly Splice[], lengthMax: number): void {
  let inserted = 0;
  let deleted = 0;
  let spelled = 0;
  for (const splice of splices) {
    inserted += codePointLength(splice.inserted);
    deleted += splice.deleted;
    for (const { spelling } of splice.elements ?? []) spelled += spelling.length;
  }
  if (inserted > deleted) checkLength(work.unmergedLength + inserted - deleted, lengthMax);
  if (inserted > 0 && work.wovenLength + inserted + spelled > WOVEN_CODE_POINTS_MAX) {
    const limit = `the limit of ${WOVEN_CODE_POINTS_MAX} code points for all its revisions together`;
    throw new Refusal('invalid_argument', `the work would pass ${limit}; go on in a new work`);
  }
}

export function checkLength(length: number, lengthMax: number): void {
  if (length <= lengthMax) return;
  const limit = `the limit for a work is ${lengthMax}`;
  throw new Refusal('invalid_argument', `the text would have ${length} code points; ${limit}`);
}
