// Three ways to name a stretch of the weave.
import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';

/** Characters with consecutive numbers. They need not lie together. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

/** Two characters and all that lies between them, or ever will. */
export interface Extent {
  readonly first: number;
  readonly last: number;
}

/** The ranks from `start` up to `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Adds a span to a list, joined to the last one if it lies directly before or after it. */
export function pushSpan(spans: Span[], start: number, length: number): void {
  const last = spans.at(-1);
  if (last !== undefined && (last.start + last.length === start || start + length === last.start)) {
    spans[spans.length - 1] = { start: Math.min(last.start, start), length: last.length + length };
  } else {
    spans.push({ start, length });
  }
}

export function rangeOfSpan({ start, length }: Span): Range {
  return { start, end: start + length };
}

export function byStart(a: { readonly start: number }, b: { readonly start: number }): number {
  return a.start - b.start;
}

export function overlaps(a: Range, b: Range): boolean {
  return a.start < b.end && b.start < a.end;
}

export function contains(outer: Range, inner: Range): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

export function cover(a: Range, b: Range): Range {
  return { start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) };
}

export function areDisjoint(ranges: readonly Range[]): boolean {
  return ranges.length < 2 || unite(ranges).length === ranges.length;
}

/** Joins the ranges that overlap. The result is ascending. */
export function unite(ranges: readonly Range[]): Range[] {
  const united: Range[] = [];
  for (const range of ranges.toSorted(byStart)) {
    const last = united.at(-1);
    if (last !== undefined && range.start < last.end)
      united[united.length - 1] = cover(last, range);
    else united.push(range);
  }
  return united;
}

/** Cuts a range wherever one of some others starts or ends. */
export function cutAt({ start, end }: Range, others: readonly Range[]): Range[] {
  const edges = new Set(others.flatMap((other) => [other.start, other.end]));
  const cuts = [...edges].filter((rank) => start < rank && rank < end);
  const starts = [start, ...cuts.sort((a, b) => a - b)];
  return starts.map((from, index) => ({ start: from, end: starts[index + 1] ?? end }));
}

/** Of ascending and disjoint ranges, those that overlap one. */
export function overlapping<R extends Range>(ranges: readonly R[], range: Range): R[] {
  const from = firstIndexWhere(ranges.length, (at) => present(ranges[at]).end > range.start);
  const to = firstIndexWhere(ranges.length, (at) => present(ranges[at]).start >= range.end);
  return ranges.slice(from, to);
}

export function overlapsAny(ranges: readonly Range[], range: Range): boolean {
  const next =
    ranges[firstIndexWhere(ranges.length, (at) => present(ranges[at]).end > range.start)];
  return next !== undefined && next.start < range.end;
}

/** The characters that are in `spans` and not in `others`, ascending by number. */
export function spansWithout(spans: readonly Span[], others: readonly Span[]): Span[] {
  const holes = others.map(rangeOfSpan).sort(byStart);
  const rest: Span[] = [];
  for (const range of spans.map(rangeOfSpan).sort(byStart)) {
    let at = range.start;
    for (const hole of [...overlapping(holes, range), { start: range.end, end: range.end }]) {
      if (hole.start > at) pushSpan(rest, at, hole.start - at);
      at = hole.end;
    }
  }
  return rest;
}
