// What is marked in a work's text.
import { type Byline, diff, type Link, type Range, type Stretch } from '../../client/index.js';
import { bylineOf, PUBLIC_CLUB, workTitle } from '../names.js';
import { workHref } from '../routes.js';
import type { Mark } from '../text/marks.js';

const FOUND_MAX = 1000;
const REMOVED_LENGTH_MAX = 2000;
/** Successive hues lie as far apart as they can. */
const GOLDEN_ANGLE = 137.5;

export function linkHref({ id, there }: Link): string {
  return workHref(there.workId, { link: there.excerpt === '' ? undefined : id });
}

export function linkMarks(links: readonly Link[]): Mark[] {
  return links.flatMap((link) => {
    const title = `${link.direction === 'out' ? 'Links to' : 'Linked from'} ${workTitle(link.there.workId)}`;
    return link.here.range
      ? { ...link.here.range, class: `link ${link.direction}`, title, href: linkHref(link) }
      : [];
  });
}

export function conflictMarks(conflicts: readonly Range[], href?: string): Mark[] {
  const marked = { class: 'conflicted', title: 'This passage has rival wordings', href };
  return conflicts.map(({ start, end }) => ({
    start,
    end,
    ...marked,
    aside: start === end ? '‹removed›' : undefined,
  }));
}

/** The public has a colour for each node. */
export function writerOf({ author, nodeId }: Byline): string {
  return author === PUBLIC_CLUB ? nodeId : String(author);
}

/** In the order in which they first wrote, so that an edit changes nobody's. */
export function huesOf(stretches: readonly Stretch[]): Map<string, number> {
  const writers = new Set(
    stretches
      .toSorted((a, b) => a.revision - b.revision)
      .map((each) => writerOf(each.source ?? each)),
  );
  return new Map(
    [...writers].map((writer, index) => [writer, Math.round(250 + index * GOLDEN_ANGLE) % 360]),
  );
}

export function authorMarks(stretches: readonly Stretch[]): Mark[] {
  const hues = huesOf(stretches);
  return stretches.map(({ start, end, source, ...own }) => {
    const title = source
      ? `${bylineOf(source)}, quoted from ${workTitle(source.workId)}`
      : `${bylineOf(own)}, revision ${own.revision}`;
    return {
      start,
      end,
      title,
      class: source ? 'authored quoted' : 'authored',
      hue: hues.get(writerOf(source ?? own)),
    };
  });
}

/** On the later text. */
export function changeMarks(before: string, after: string): Mark[] {
  let shift = 0;
  return diff(before, after).flatMap(({ start: from, end: to, text }) => {
    const start = from + shift;
    const removed = before.slice(from, Math.min(to, from + REMOVED_LENGTH_MAX));
    shift += text.length - (to - from);
    const added = { start, end: start + text.length, class: 'added' };
    const aside = removed.length < to - from ? `${removed}…` : removed;
    return removed === '' ? [added] : [{ start, end: start, class: 'removed', aside }, added];
  });
}

export function foundMarks(text: string, sought: string): Mark[] {
  const marks: Mark[] = [];
  for (let start = text.indexOf(sought); start >= 0 && sought !== '' && marks.length < FOUND_MAX;) {
    marks.push({ start, end: start + sought.length, class: 'found' });
    start = text.indexOf(sought, start + sought.length);
  }
  return marks;
}
