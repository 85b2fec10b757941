// Lays a history out in lanes, so that branches are drawn side by side.
import type { Revision } from '../../../client/index.js';

export interface LaneRow {
  readonly lane: number;
  /** The lanes that come down into its dot, that leave it, and that pass it by. */
  readonly entering: readonly number[];
  readonly leaving: readonly number[];
  readonly passing: readonly number[];
}

/** One row for each revision, the newest first. */
export function lanesOf(revisions: readonly Pick<Revision, 'version' | 'parents'>[]): LaneRow[] {
  /** The version that each lane leads down to. */
  const awaited: (string | undefined)[] = [];
  const freeLane = (): number =>
    awaited.includes(undefined) ? awaited.indexOf(undefined) : awaited.length;
  const lanesWhere = (test: (each: string | undefined) => boolean): number[] =>
    awaited.flatMap((each, lane) => (test(each) ? lane : []));
  return revisions.map(({ version, parents }) => {
    const entering = lanesWhere((each) => each === version);
    const passing = lanesWhere((each) => each !== version && each !== undefined);
    const lane = entering[0] ?? freeLane();
    for (const each of entering) awaited[each] = undefined;
    const leaving = parents.map((parent, index) => {
      const next = index === 0 ? lane : freeLane();
      awaited[next] = parent;
      return next;
    });
    return { lane, entering, leaving, passing };
  });
}
