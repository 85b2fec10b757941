import { type Region, sizeOf } from '../content/region.js';
import { overlapping, type Range } from '../content/weave/stretches.js';
import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { IndexedText } from './indexed-text.js';
import type { Steps } from './steps.js';
import { blankStandIns, NEVER } from './symbols.js';

/** A region of a text as a query: its ranges in a row, parted by what matches nothing. */
export class Excerpt {
  private constructor(
    readonly symbols: Int32Array,
    private readonly region: Region,
    /** Of each range, among the symbols. */
    private readonly starts: readonly number[],
  ) {}

  /** Each tile is read once, however many ranges lie in it. */
  static *of(text: IndexedText, region: Region): Steps<Excerpt> {
    const symbols = new Int32Array(Math.max(sizeOf(region) + region.length - 1, 0)).fill(NEVER);
    const starts: number[] = [];
    let read: { tile: Range; symbols: Int32Array } | undefined;
    let length = 0;
    for (const range of region) {
      starts.push(length);
      for (const tile of overlapping(text.placed, range)) {
        if (read?.tile !== tile) read = { tile, symbols: yield* text.symbols(tile) };
        const from = Math.max(range.start - tile.start, 0);
        const part = read.symbols.subarray(from, range.end - tile.start);
        symbols.set(blankStandIns(part), length);
        length += part.length;
      }
      length++;
    }
    return new Excerpt(symbols, region, starts);
  }

  /** Where the text has one of the symbols. */
  positionOf(index: number): number {
    const { region, starts } = this;
    const range = firstIndexWhere(starts.length, (at) => present(starts[at]) > index) - 1;
    return present(region[range]).start + index - present(starts[range]);
  }

  /** Where the text has some symbols that lie in one range. */
  rangeOf({ start, end }: Range): Range {
    const position = this.positionOf(start);
    return { start: position, end: position + end - start };
  }
}
