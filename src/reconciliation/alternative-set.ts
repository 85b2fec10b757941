import { present } from '../runtime/invariant.js';

/** One value, or the two or more that concurrent changes gave. */
export type AlternativeSet<T> = { Single: T } | { Alternatives: T[] };

/** Equal texts count once. They are ordered by content, which is the same on every node. */
export function alternativesOf(texts: readonly string[]): AlternativeSet<string> {
  const distinct = texts.toSorted().filter((text, index, all) => text !== all[index - 1]);
  return distinct.length > 1 ? { Alternatives: distinct } : { Single: present(distinct[0]) };
}

export function valuesOf<T>(set: AlternativeSet<T>): T[] {
  return 'Single' in set ? [set.Single] : [...set.Alternatives];
}
