// A site is a stretch in which heads differ, bounded by separators that none of them has touched.
// No hunk crosses one, so each site can be judged alone.
import { codePointLength } from '../code-points.js';
import { eachStreak } from '../effects.js';
import { byStart, contains, cover, type Range, unite } from '../weave/stretches.js';
import { isSeparator } from '../words.js';
import type { Run } from '../woven-history.js';
import type { Divergence } from './divergence.js';

const FIRST_WINDOW = 16;

/** The sites in which two heads can collide, ascending. */
export function sitesOf(divergence: Divergence): Range[] {
  const sites: Range[] = [];
  for (const seed of seedsOf(divergence).sort(byStart)) {
    const last = sites.at(-1);
    if (last === undefined || !contains(last, seed)) sites.push(siteAround(divergence, seed));
  }
  return unite(sites);
}

/** A collision takes two heads, so the work of the longest one need not be looked through. */
function seedsOf({ woven, claims, heads, common, all }: Divergence): Range[] {
  const { history, effects, weave } = woven;
  const longest = heads
    .map(({ past }) => ({ past, count: history.countBeyond(common, past) }))
    .reduce((a, b) => (b.count > a.count ? b : a));
  const revisions: number[] = [];
  history.differences(longest.past, all, (revision) => revisions.push(revision));

  const seeds = revisions.flatMap((revision) => claims.madeBy(revision).map(({ range }) => range));
  eachStreak(revisions, (first, last) => {
    for (const span of [effects.inserted(first, last), ...effects.altered(first, last)]) {
      for (const range of weave.rangesOf(span)) seeds.push(range);
    }
  });
  return seeds;
}

function siteAround(divergence: Divergence, seed: Range): Range {
  for (let core = seed; ;) {
    const site = {
      start: edgeBefore(divergence, core.start),
      end: edgeAfter(divergence, core.end),
    };
    core = divergence.claimsIn(site).reduce((wider, { range }) => cover(wider, range), site);
    if (contains(site, core)) return site;
  }
}

function edgeBefore(divergence: Divergence, rank: number): number {
  for (let end = rank, size = FIRST_WINDOW; end > 0; end -= size, size *= 2) {
    for (const run of divergence.runsIn({ start: Math.max(end - size, 0), end }).reverse()) {
      const text = untouchedText(divergence, run);
      for (let index = text.length - 1; index >= 0; index--) {
        if (isSeparator(text, index)) return run.start + codePointLength(text.slice(0, index)) + 1;
      }
    }
  }
  return 0;
}

function edgeAfter(divergence: Divergence, rank: number): number {
  const limit = divergence.woven.weave.size;
  for (let start = rank, size = FIRST_WINDOW; start < limit; start += size, size *= 2) {
    for (const run of divergence.runsIn({ start, end: Math.min(start + size, limit) })) {
      const text = untouchedText(divergence, run);
      for (let index = 0; index < text.length; index++) {
        if (isSeparator(text, index)) return run.start + codePointLength(text.slice(0, index));
      }
    }
  }
  return limit;
}

function untouchedText(divergence: Divergence, run: Run): string {
  return divergence.hasTouched(run) ? '' : divergence.woven.weave.textOf(run.span);
}
