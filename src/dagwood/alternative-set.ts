import { type AlternativeSet as Values, valuesOf } from '../reconciliation/alternative-set.js';
import { wrongType } from './handles.js';

/** `{ Single: value }`, or `{ Alternatives: values }` where concurrent changes disagree. */
export type AlternativeSet<T> = Values<T>;

export const AlternativeSet = Object.freeze({
  /** Its values as a list, whether it has one or several. */
  values<T>(set: AlternativeSet<T>): T[] {
    if (!isAlternativeSet(set)) throw wrongType('an AlternativeSet', set);
    return valuesOf(set);
  },
});

function isAlternativeSet(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return 'Single' in value || ('Alternatives' in value && Array.isArray(value.Alternatives));
}
