// Which heads are the sides of a passage, and whose wording is shown.
import { present } from '../../runtime/invariant.js';
import type { Rewording } from '../base-selector.js';
import { keyOf } from '../edition.js';
import type { Range } from '../weave/stretches.js';
import type { Run } from '../woven-history.js';
import type { Passage, RecordedClaim } from './claims.js';
import type { Divergence, Head } from './divergence.js';
import { Parting } from './parting.js';

interface Side extends Head {
  /** The latest of the revisions in question that it has seen. */
  readonly latest: readonly number[];
}

/** Leaves out each head that has seen no more of these revisions than some other head. */
export function sidesAmong(
  divergence: Divergence,
  heads: readonly Head[],
  revisions: readonly number[],
): Side[] {
  const { history } = divergence.woven;
  const divergent = revisions.filter((revision) => divergence.isDivergent(revision));
  const sides = heads.map(({ revision, past }) => {
    const latest = history.latestOf(divergent.filter((at) => history.includes(past, at)));
    return { revision, past, latest };
  });
  return withoutYielding(sides, (side, { past }) =>
    side.latest.every((revision) => history.includes(past, revision)),
  );
}

export function passageOver(
  divergence: Divergence,
  range: Range,
  heads: readonly Head[],
): Passage & Rewording {
  const { woven } = divergence;
  const { history } = woven;
  const runs = divergence.runsIn(range);
  const claims = divergence.claimsIn(range);
  const contributors = contributorsTo(divergence, runs, claims, heads);
  const seenByAll = contributors.reduce((seen, { past }) => seen.meet(past), divergence.all);
  const newRuns = runs.filter((run) => !history.includes(seenByAll, run.inserted));
  const sides = contributors.map(({ revision, past, latest }) => ({
    revision,
    lastEdit: latest[0] ?? revision,
    wording: keyOf(woven.wording(runs, past)),
    inserts: newRuns.some((run) => woven.isShown(run, past)),
    hasClaim: claims.some((claim) => history.includes(past, claim.revision)),
  }));

  // New text is shown before a deletion, and then the wording that readers have already had.
  sides.sort(
    (a, b) =>
      Number(b.inserts) - Number(a.inserts) ||
      Number(b.wording !== '') - Number(a.wording !== '') ||
      Number(b.hasClaim) - Number(a.hasClaim) ||
      history.compare(a.lastEdit, b.lastEdit),
  );
  const shown = present(sides.shift());
  return {
    ...woven.weave.extentOf(range),
    shown: shown.revision,
    kept: sides.filter((side) => side.wording !== shown.wording).map((side) => side.revision),
    agreed: sides.filter((side) => side.wording === shown.wording).map((side) => side.revision),
  };
}

/** The heads whose net edit of these runs is something that no one other head has seen. */
function contributorsTo(
  divergence: Divergence,
  runs: readonly Run[],
  claims: readonly RecordedClaim[],
  heads: readonly Head[],
): Side[] {
  const { woven } = divergence;
  const resolves = claims.filter(({ kind }) => kind === 'resolve').map(({ revision }) => revision);
  const sides = sidesAmong(divergence, heads, [...woven.editsOf(runs), ...resolves]);
  // Its first new characters usually tell a side from all others at once.
  const newRuns = runs.filter((run) => divergence.isDivergent(run.inserted));
  const openings = new Map(
    sides.map((side) => [side, newRuns.find((run) => woven.isShown(run, side.past))]),
  );

  return withoutYielding(sides, (side, other) => {
    const opening = openings.get(side);
    if (opening !== undefined && !woven.history.includes(other.past, opening.inserted))
      return false;
    const parting = new Parting(woven, claims, side, other);
    if (resolves.some((resolve) => parting.isOnlyIn(side, resolve))) return false;
    return runs.every((run) => woven.isShown(run, side.past) === parting.shows(run));
  });
}

/** Drops each side that yields to one which is left. Of two that yield to each other, the first stays. */
function withoutYielding(sides: Side[], yields: (side: Side, other: Side) => boolean): Side[] {
  const left = new Set(sides);
  for (const side of sides.toReversed()) {
    if (sides.some((other) => other !== side && left.has(other) && yields(side, other))) {
      left.delete(side);
    }
  }
  return [...left];
}
