// Finds the passages between several heads. Every change records those that it has seen, so one
// head alone has none to find, and its wording of any stretch is simply the weave's.
import { present } from '../../runtime/invariant.js';
import { SIDES_PER_MERGE_MAX } from '../../runtime/limits.js';
import type { Rewording } from '../base-selector.js';
import { cover, type Range, unite } from '../weave/stretches.js';
import type { Run } from '../woven-history.js';
import type { Passage } from './claims.js';
import { collisionsIn, type Site } from './collisions.js';
import type { Divergence, Head } from './divergence.js';
import { passageOver, sidesAmong } from './sides.js';
import { sitesOf } from './sites.js';

/** Heads are compared in pairs. Where more than this many deleted text, the site is one passage. */
const DELETERS_COMPARED_MAX = 16;

/** Ascending and disjoint, and the same on every node. */
export function passagesBetween(divergence: Divergence): (Passage & Rewording)[] {
  const passages = sitesOf(divergence).flatMap((site) => passagesIn(divergence, site));
  let sides = 0;
  for (const { kept, agreed } of passages) sides += 1 + kept.length + agreed.length;
  if (sides <= SIDES_PER_MERGE_MAX) return passages;

  // So many would not fit in the next change, and the work could never be edited again.
  const whole = { first: present(passages[0]).first, last: present(passages.at(-1)).last };
  return [passageOver(divergence, divergence.woven.weave.rangeOf(whole), divergence.heads)];
}

function passagesIn(divergence: Divergence, range: Range): (Passage & Rewording)[] {
  const { woven } = divergence;
  const runs = divergence.runsIn(range);
  const claims = divergence.claimsIn(range);
  const alterations = [
    ...runs.flatMap(({ fate }) => woven.fates.eventsOf(fate)),
    ...claims,
  ].flatMap(({ revision }) => (divergence.isDivergent(revision) ? revision : []));
  if (alterations.length === 0) return [];
  const touches = [...new Set([...alterations, ...runs.map((run) => run.inserted)])];
  const sides = sidesAmong(divergence, divergence.heads, touches);
  if (sides.length < 2) return [];

  const cells = runs.map((run) => ({ ...run, text: woven.weave.textOf(run.span) }));
  const deleters = sides.filter(({ past }) =>
    alterations.some((revision) => woven.history.includes(past, revision)),
  );
  const collisions =
    deleters.length > DELETERS_COMPARED_MAX
      ? crowdedCollision(
          divergence,
          runs,
          claims.map((claim) => claim.range),
        )
      : pairwiseCollisions({ woven, cells, claims }, deleters, sides);
  return collisions.map((collision) => passageOver(divergence, collision, sides));
}

function pairwiseCollisions(site: Site, deleters: Head[], sides: Head[]): Range[] {
  const others = new Set(sides);
  const collisions = deleters.flatMap((deleter) => {
    others.delete(deleter);
    return [...others].flatMap((other) => collisionsIn(site, deleter, other));
  });
  return unite(collisions);
}

function crowdedCollision(divergence: Divergence, runs: Run[], claimed: Range[]): Range[] {
  const isDeletionOnly = runs.every((run) => divergence.woven.isShown(run, divergence.common));
  if (isDeletionOnly && claimed.length === 0) return [];
  return [[...runs.filter((run) => divergence.hasTouched(run)), ...claimed].reduce(cover)];
}
