import type { Range } from '../weave/stretches.js';
import type { RecordedClaim } from './claims.js';
import type { Hunk } from './hunks.js';

/** What one head has done in a site that the other has not seen. */
export interface Party {
  readonly shows: readonly boolean[];
  readonly hunks: readonly Hunk[];
  readonly claims: readonly RecordedClaim[];
  /** The cells of the base that its claims have hidden or revived, and the other's have not. */
  readonly reworded: readonly Range[];
  /** The cells that any claim which it has seen has hidden or revived. */
  readonly claimed: readonly Range[];
}
