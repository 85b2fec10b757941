// Keeps a work's layout in step with its text, at the cost of what has changed.
import { codePointLength, indexAfter } from '../content/code-points.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import { CHUNK_BYTES_MIN, endOfChunk } from '../ledger/chunks.js';
import { present } from '../runtime/invariant.js';
import { KiB, PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { Layout, Stretch } from './layout.js';
import { type Tile, tileOf } from './tiles.js';

export const OVERLAP_LENGTH = PASSAGE_LENGTH_MIN - 1;
/** Code points that are cut at once. It is well over the largest chunk. */
const SLAB_LENGTH = 96 * KiB;

export interface Tiling {
  readonly stretches: readonly Stretch[];
  readonly cut: readonly Tile[];
}

/** Cuts about one slab of what has changed since a layout. What is left has no tile yet. */
export function retile(view: WorkView, layout: Layout | undefined): Tiling {
  const { weave } = view.parts.woven;
  const lens = view.lens();
  const stretches = withoutStaleTiles(view, layout);
  const startOf = (index: number): number => {
    const stretch = stretches[index];
    if (stretch === undefined) return view.length();
    return index === 0 ? 0 : weave.offsetOf(lens, stretch.first);
  };

  const cut: Tile[] = [];
  for (let index = 0, spent = 0; index < stretches.length && spent < SLAB_LENGTH;) {
    if (present(stretches[index]).tile !== undefined) {
      index++;
      continue;
    }
    let offset = startOf(index);
    // A short stretch takes in the next, because an overlap must not reach past one tile.
    while (
      index + 1 < stretches.length &&
      isToJoin(stretches[index + 1], startOf(index + 1) - offset)
    ) {
      stretches.splice(index + 1, 1);
    }
    const end = startOf(index + 1);
    const made: Stretch[] = [];
    for (const { tile, length } of cutSlab(view, { start: offset, end })) {
      made.push({ first: weave.characterAt(lens, offset), tile: { name: tile.name, length } });
      cut.push(tile);
      offset += length;
      spent += length;
    }
    if (offset < end) made.push({ first: weave.characterAt(lens, offset), tile: undefined });
    stretches.splice(index, 1, ...made);
  }
  return { stretches, cut };
}

function isToJoin(next: Stretch | undefined, length: number): boolean {
  return next?.tile === undefined || length < CHUNK_BYTES_MIN / 4;
}

/** A tile is stale if its text has changed, or that of the next, which holds its overlap. */
function withoutStaleTiles(view: WorkView, layout: Layout | undefined): Stretch[] {
  if (layout === undefined || layout.stretches.length === 0) return [{ first: 0, tile: undefined }];
  const { weave } = view.parts.woven;
  const { stretches } = layout;
  const ranks: number[] = [];
  const indexAt = (rank: number): number =>
    firstIndexWhere(
      stretches.length - 1,
      (index) => (ranks[index] ??= weave.rankOf(present(stretches[index + 1]).first)) > rank,
    );
  const isStale = new Uint8Array(stretches.length);
  for (const { start, end } of changedSince(view, layout)) {
    isStale.fill(1, Math.max(indexAt(start) - 1, 0), indexAt(end - 1) + 1);
  }
  return stretches.flatMap((stretch, index) => {
    if (isStale[index] === 0) return stretch;
    return isStale[index - 1] === 1 ? [] : { first: stretch.first, tile: undefined };
  });
}

/** The ranks at which the text may differ from what a layout was made of. */
function changedSince({ parts, passages }: WorkView, layout: Layout): Range[] {
  const { weave, effects, history } = parts.woven;
  const [first, last] = [layout.revision + 1, history.length - 1];
  if (first > last) return [];
  const spans = [effects.inserted(first, last), ...effects.altered(first, last)];
  return [
    ...spans.flatMap((span) => weave.rangesOf(span)),
    ...[...layout.passages, ...passages].map((passage) => weave.rangeOf(passage)),
  ];
}

/** The tiles at the start of a range: all of them, if it is no longer than a slab. */
function cutSlab(view: WorkView, { start, end }: Range): { tile: Tile; length: number }[] {
  const length = Math.min(end - start, SLAB_LENGTH);
  const reach = Math.min(length + OVERLAP_LENGTH, view.length() - start);
  const text = view.parts.woven.weave.text(view.lens(), start, reach);
  const bytes = Buffer.from(text.slice(0, indexAfter(text, 0, length)));

  const ends: number[] = [];
  for (let cut = 0; cut < bytes.length;) ends.push((cut = endOfChunk(bytes, cut)));
  const lastBytes = bytes.length - (ends.at(-2) ?? -Infinity);
  // The end of a slab is no cut. That of a range is, but only the text's end may leave a short tile.
  if (start + length < end) ends.pop();
  else if (end < view.length() && lastBytes < CHUNK_BYTES_MIN) ends.splice(-2, 1);

  let index = 0;
  return ends.map((cut, number) => {
    const own = bytes.subarray(ends[number - 1] ?? 0, cut);
    const ownText = own.toString();
    index += ownText.length;
    const overlap = text.slice(index, indexAfter(text, index, OVERLAP_LENGTH));
    return { tile: tileOf(own, overlap), length: codePointLength(ownText) };
  });
}
