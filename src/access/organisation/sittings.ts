import type { History } from '../../reconciliation/history.js';
import type { Enacted } from './bylaws.js';

interface Sitting {
  readonly start: number;
  /** The latest of its revisions. */
  readonly heads: readonly number[];
}

/**
 * Cuts ascending bylaws wherever all that follow have seen all that precede. Those places are the
 * same in whatever order the bylaws arrived.
 */
export function sittingsOf(history: History, bylaws: readonly Enacted[]): Enacted[][] {
  const sittings: Sitting[] = [];
  bylaws.forEach(({ revision }, index) => {
    const unseenInLast = (): number[] =>
      sittings.at(-1)?.heads.filter((head) => !history.isLe(head, revision)) ?? [];
    const heads = [...unseenInLast(), revision];
    let start = index;
    while (unseenInLast().length > 0) start = sittings.pop()?.start ?? 0;
    sittings.push({ start, heads });
  });
  return sittings.map(({ start }, index) => bylaws.slice(start, sittings[index + 1]?.start));
}
