// A set of positions, as ranges that ascend and do not touch.
import { Refusal } from '../runtime/refusal.js';
import { byStart, overlapping, type Range } from './weave/stretches.js';

/** Its first range may start at minus infinity, and its last end at infinity. */
export type Region = readonly Range[];

export const EVERYWHERE: Region = [{ start: -Infinity, end: Infinity }];

/** The part of a region that lies in an edition of this length, from a position on. */
export function clip(region: Region, length: number, from = 0): Range[] {
  return region
    .map(({ start, end }) => ({ start: Math.max(start, from), end: Math.min(end, length) }))
    .filter(({ start, end }) => start < end);
}

/** Adds a range that starts no earlier than the last. */
export function pushRange(region: Range[], start: number, end: number): void {
  const last = region.at(-1);
  if (last === undefined || last.end < start) region.push({ start, end });
  else if (last.end < end) region[region.length - 1] = { start: last.start, end };
}

export function regionOf(ranges: readonly Range[]): Range[] {
  const region: Range[] = [];
  for (const { start, end } of ranges.toSorted(byStart))
    if (start < end) pushRange(region, start, end);
  return region;
}

export function sizeOf(region: Region): number {
  return region.reduce((size, { start, end }) => size + end - start, 0);
}

/** `holes` must be ascending and disjoint. */
export function without(region: Region, holes: readonly Range[]): Range[] {
  const rest: Range[] = [];
  for (const range of region) {
    let { start } = range;
    for (const hole of [...overlapping(holes, range), { start: range.end, end: range.end }]) {
      if (start < hole.start) rest.push({ start, end: hole.start });
      start = hole.end;
    }
  }
  return rest;
}

/** A region as Udanax Gold has it: membership flips at each transition. */
export interface Transitions {
  readonly starts_inside: boolean;
  readonly transitions: number[];
}

export function regionFrom({ starts_inside, transitions }: Transitions): Range[] {
  if (transitions.some((edge, index) => edge < (transitions[index - 1] ?? edge))) {
    throw new Refusal('invalid_argument', "a region's positions must ascend");
  }
  const edges = starts_inside ? [-Infinity, ...transitions] : transitions;
  const starts = edges.filter((_, index) => index % 2 === 0);
  return regionOf(starts.map((start, index) => ({ start, end: edges[2 * index + 1] ?? Infinity })));
}

export function transitionsOf(region: Region): Transitions {
  const transitions = region.flatMap(({ start, end }) => [start, end]).filter(Number.isFinite);
  return { starts_inside: region[0]?.start === -Infinity, transitions };
}
