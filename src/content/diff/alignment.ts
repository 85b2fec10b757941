// Finds what two sequences have in common, in time close to their length. Myers's diff is exact
// but quadratic, so long sequences are first cut at stretches that each of them has just once.
import { diffArrays } from 'diff';
import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';

/** Items that two sequences share: where they start in each, and how many they are. */
export interface Match {
  readonly a: number;
  readonly b: number;
  readonly length: number;
}

const EXACT_ITEMS_MAX = 128;
const SHINGLE_LENGTH = 8;
/** In longer sequences, one shared item is more likely chance than kinship. */
const SINGLE_ANCHOR_ITEMS_MAX = 4096;
const SHINGLES_SAMPLED_MAX = 65_536;
const DEPTH_MAX = 8;
const REPEATED = -1;

/** Ascending in both sequences. Not always the most that they share, if that is costly to find. */
export function align(a: Int32Array, b: Int32Array): Match[] {
  const matches: Match[] = [];

  function visit(a: Int32Array, b: Int32Array, atA: number, atB: number, depth: number): void {
    const shorter = Math.min(a.length, b.length);
    let head = 0;
    while (head < shorter && a[head] === b[head]) head++;
    let tail = 0;
    while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;

    if (head > 0) matches.push({ a: atA, b: atB, length: head });
    if (head + tail < shorter) {
      const middleA = a.subarray(head, a.length - tail);
      visitMiddle(middleA, b.subarray(head, b.length - tail), atA + head, atB + head, depth);
    }
    if (tail > 0)
      matches.push({ a: atA + a.length - tail, b: atB + b.length - tail, length: tail });
  }

  function visitMiddle(
    a: Int32Array,
    b: Int32Array,
    atA: number,
    atB: number,
    depth: number,
  ): void {
    const anchors = depth < DEPTH_MAX ? anchorsOf(a, b) : [];
    if (anchors.length === 0) {
      for (const match of exactMatches(a, b)) {
        matches.push({ a: atA + match.a, b: atB + match.b, length: match.length });
      }
      return;
    }
    // Each part but the first opens with an anchor, which `visit` finds again as its head.
    let from = { a: 0, b: 0 };
    for (const to of [...anchors, { a: a.length, b: b.length }]) {
      const partA = a.subarray(from.a, to.a);
      visit(partA, b.subarray(from.b, to.b), atA + from.a, atB + from.b, depth + 1);
      from = to;
    }
  }

  visit(a, b, 0, 0, 0);
  return matches;
}

/** None if the sequences differ in more than `EXACT_ITEMS_MAX` items. */
function exactMatches(a: Int32Array, b: Int32Array): Match[] {
  if (Math.abs(a.length - b.length) > EXACT_ITEMS_MAX) return [];
  const parts = diffArrays(Array.from(a), Array.from(b), { maxEditLength: EXACT_ITEMS_MAX });
  const matches: Match[] = [];
  let atA = 0;
  let atB = 0;
  for (const { added, removed, count } of parts ?? []) {
    if (!added && !removed) matches.push({ a: atA, b: atB, length: count });
    if (!added) atA += count;
    if (!removed) atB += count;
  }
  return matches;
}

function anchorsOf(a: Int32Array, b: Int32Array): Match[] {
  const items = a.length + b.length;
  if (items <= EXACT_ITEMS_MAX) return [];
  const anchors = uniqueMatches(a, b, SHINGLE_LENGTH);
  const usesSingles = anchors.length === 0 && items <= SINGLE_ANCHOR_ITEMS_MAX;
  return longestAscending(usesSingles ? uniqueMatches(a, b, 1) : anchors);
}

/** Stretches of this length that each sequence has once, ascending in `a`. */
function uniqueMatches(a: Int32Array, b: Int32Array, length: number): Match[] {
  const stride = Math.ceil(Math.max(a.length, b.length) / SHINGLES_SAMPLED_MAX);
  const startsInB = shingleStarts(b, length, stride);
  const matches: Match[] = [];
  for (const [shingle, atA] of shingleStarts(a, length, stride)) {
    const atB = startsInB.get(shingle) ?? REPEATED;
    if (atA !== REPEATED && atB !== REPEATED) matches.push({ a: atA, b: atB, length });
  }
  return matches;
}

/** Samples one shingle in `stride` by its hash, so that both sequences sample the same ones. */
function shingleStarts(items: Int32Array, length: number, stride: number): Map<number, number> {
  const starts = new Map<number, number>();
  for (let start = 0; start + length <= items.length; start++) {
    let hash = 0;
    for (let at = start; at < start + length; at++) {
      hash = Math.imul(hash ^ present(items[at]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    if (hash % stride === 0) starts.set(hash, starts.has(hash) ? REPEATED : start);
  }
  return starts;
}

interface Chain {
  readonly last: Match;
  readonly rest: Chain | undefined;
}

/** The most matches that ascend in `b` as well, by patience sorting. */
function longestAscending(matches: readonly Match[]): Match[] {
  const chains: Chain[] = [];
  for (const last of matches) {
    const length = firstIndexWhere(chains.length, (at) => present(chains[at]).last.b > last.b);
    chains[length] = { last, rest: length > 0 ? chains[length - 1] : undefined };
  }
  const longest: Match[] = [];
  for (let chain = chains.at(-1); chain !== undefined; chain = chain.rest) longest.push(chain.last);
  return longest.reverse();
}
