import { pushRange } from '../content/region.js';
import { overlapping, type Range } from '../content/weave/stretches.js';
import { present } from '../runtime/invariant.js';
import type { Layout } from './layout.js';
import type { Steps } from './steps.js';
import { symbolsOf } from './symbols.js';
import type { Tiles } from './tiles.js';

export interface PlacedTile extends Range {
  readonly name: string;
}

/** A work's text, read from its tiles. */
export class IndexedText {
  readonly revision: number;
  readonly placed: readonly PlacedTile[];

  constructor(
    private readonly tiles: Tiles,
    layout: Layout | undefined,
  ) {
    let end = 0;
    this.revision = layout?.revision ?? 0;
    this.placed = (layout?.stretches ?? []).map(({ tile }) => {
      const { name, length } = present(tile);
      end += length;
      return { name, start: end - length, end };
    });
  }

  get length(): number {
    return this.placed.at(-1)?.end ?? 0;
  }

  /** Where these tiles lie, each with `reach` more positions after it. */
  around(names: ReadonlySet<string>, reach: number): Range[] {
    const ranges: Range[] = [];
    for (const { name, start, end } of this.placed) {
      if (names.has(name)) pushRange(ranges, start, Math.min(end + reach, this.length));
    }
    return ranges;
  }

  /** Of a range that lies in the text. */
  *symbols(range: Range): Steps<Int32Array> {
    const symbols = new Int32Array(range.end - range.start);
    for (const { name, start } of overlapping(this.placed, range)) {
      const own = symbolsOf(this.tiles.named(name).ownText);
      const part = own.subarray(Math.max(range.start - start, 0), range.end - start);
      symbols.set(part, Math.max(start - range.start, 0));
      yield;
    }
    return symbols;
  }
}
