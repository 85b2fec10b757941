// What the index knows of one work or stored edition.
import type { Extent } from '../content/weave/stretches.js';
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { TILE_NAME_BYTES } from './tiles.js';

/** A stretch of the text. It runs up to where the next one starts. */
export interface Stretch {
  /** Its first character, by which it is found again after edits elsewhere. */
  readonly first: number;
  /** `undefined` while it has yet to be cut into tiles. */
  readonly tile: { readonly name: string; readonly length: number } | undefined;
}

export interface Layout {
  readonly revision: number;
  readonly stretches: readonly Stretch[];
  /** Tiles that it has yet to let go of. */
  readonly retired: readonly string[];
  /** Those between its heads. They can come to read otherwise with no edit in them. */
  readonly passages: readonly Extent[];
}

export function encodeLayout(layout: Layout): Uint8Array {
  const out = new ByteWriter().uint(layout.revision);
  out.list(layout.stretches, ({ first, tile }) => {
    out.uint(first).uint(tile?.length ?? 0);
    out.hex(tile?.name ?? '');
  });
  out.list(layout.retired, (name) => out.hex(name));
  return out.list(layout.passages, ({ first, last }) => out.uint(first).uint(last)).finish();
}

export function decodeLayout(bytes: Uint8Array): Layout {
  const input = new ByteReader(bytes);
  const readStretch = (): Stretch => {
    const [first, length] = [input.uint(), input.uint()];
    return { first, tile: length === 0 ? undefined : { name: input.hex(TILE_NAME_BYTES), length } };
  };
  return {
    revision: input.uint(),
    stretches: input.list(readStretch),
    retired: input.list(() => input.hex(TILE_NAME_BYTES)),
    passages: input.list(() => ({ first: input.uint(), last: input.uint() })),
  };
}

export function namesIn(stretches: readonly Stretch[]): string[] {
  return stretches.flatMap(({ tile }) => tile?.name ?? []);
}
