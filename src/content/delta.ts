import type { Quote } from './assertions.js';
import type { Placed } from './edition.js';

/** One place that an edit changes. Positions count code points of the text before the edit. */
export interface Splice {
  readonly start: number;
  readonly deleted: number;
  readonly inserted: string;
  /** Those among what is inserted. */
  readonly elements?: readonly Placed[];
  /** Where all that is inserted was taken from. */
  readonly quote?: Quote;
}

export type DeltaOp =
  | { readonly type: 'retain'; readonly count: number }
  | { readonly type: 'delete'; readonly count: number }
  | { readonly type: 'insert'; readonly text: string };

export interface Delta {
  /** Ascending, none empty, and no two touching. */
  readonly splices: readonly Splice[];
  /** How many code points the text must have for the delta to fit it. */
  readonly reach: number;
}

/** Joins the deletes and inserts between two retains, so that one edit has one spelling. */
export function deltaOf(ops: readonly DeltaOp[]): Delta {
  const splices: { start: number; deleted: number; inserted: string }[] = [];
  let reach = 0;
  for (const op of ops) {
    if (op.type === 'retain') {
      reach += op.count;
      continue;
    }
    const deleted = op.type === 'delete' ? op.count : 0;
    const inserted = op.type === 'insert' ? op.text : '';
    const last = splices.at(-1);
    if (last !== undefined && last.start + last.deleted === reach) {
      last.deleted += deleted;
      last.inserted += inserted;
    } else if (deleted > 0 || inserted !== '') {
      splices.push({ start: reach, deleted, inserted });
    }
    reach += deleted;
  }
  return { splices, reach };
}
