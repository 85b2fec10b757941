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

/** Heads are compared in pairs. Where more than this many may collide, the site is one passage. */
const SUSPECTS_MAX = 16;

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
  const contested = divergence.contestedIn(range);
  if (alterations.length === 0 && contested.length === 0) return [];
  const touches = [...new Set([...alterations, ...runs.map((run) => run.inserted)])];
  const sides = sidesAmong(divergence, divergence.headsSeeing(touches), touches);
  if (sides.length < 2) return [];

  // Outside a contested stretch, two that only insert cannot collide.
  const suspects = sides.filter(
    ({ past }) =>
      contested.length > 0 || alterations.some((at) => woven.history.includes(past, at)),
  );
  const cells = runs.map((run) => ({ ...run, text: woven.weave.textOf(run.span) }));
  const claimed = claims.map((claim) => claim.range);
  const collisions =
    suspects.length > SUSPECTS_MAX
      ? crowdedCollision(divergence, runs, claimed)
      : pairwiseCollisions({ woven, cells, claims, contested }, suspects, sides);
  return collisions.map((collision) => passageOver(divergence, collision, sides));
}

function pairwiseCollisions(site: Site, suspects: Head[], sides: Head[]): Range[] {
  const others = new Set(sides);
  const collisions = suspects.flatMap((suspect) => {
    others.delete(suspect);
    return [...others].flatMap((other) => collisionsIn(site, suspect, other));
  });
  return unite(collisions);
}

function crowdedCollision(divergence: Divergence, runs: Run[], claimed: Range[]): Range[] {
  const isDeletionOnly = runs.every((run) => divergence.woven.isShown(run, divergence.common));
  if (isDeletionOnly && claimed.length === 0) return [];
  return [[...runs.filter((run) => divergence.hasTouched(run)), ...claimed].reduce(cover)];
}
