// Finds a given text exactly. One that is shorter than a passage is looked for in every tile.
import { KiB, PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { addTo, everyTile, holdersOf } from './candidates.js';
import { inParts, type Steps } from './steps.js';
import { at } from './symbols.js';
import type { TextIndex } from './text-index.js';
import { fingerprintsOf } from './winnowing.js';

const READ_AT_ONCE = 64 * KiB;

/** A text that is not empty. */
export class Needle {
  /** For each length that has matched, how much still does if the next symbol fails. */
  private readonly fallbacks: Int32Array;

  private constructor(readonly symbols: Int32Array) {
    this.fallbacks = new Int32Array(symbols.length + 1);
  }

  /** It builds Knuth, Morris and Pratt's table. */
  static *of(symbols: Int32Array): Steps<Needle> {
    const needle = new Needle(symbols);
    const { fallbacks } = needle;
    yield* inParts(symbols.length - 1, (from, to) => {
      for (let length = from + 1; length <= to; length++) {
        fallbacks[length + 1] = needle.advance(at(fallbacks, length), at(symbols, length));
      }
    });
    return needle;
  }

  /** The wanted holders of its opening, each with the tiles that have that. */
  *candidates(index: TextIndex, wants: (id: number) => boolean): Steps<Map<number, Set<string>>> {
    // No longer than a passage, it lies in one tile wherever it starts.
    const symbols = this.symbols.subarray(0, PASSAGE_LENGTH_MIN);
    const [fingerprint] = fingerprintsOf(symbols);
    const numbers =
      fingerprint === undefined ? everyTile(index) : index.tiles.fingerprints.valuesOf(fingerprint);
    const opening = Buffer.from(String.fromCodePoint(...symbols));
    const hits: { number: number; name: string }[] = [];
    for (const number of numbers) {
      const tile = index.tiles.numbered(number);
      if (tile?.includes(opening) === true) hits.push({ number, name: tile.name });
      yield;
    }

    const candidates = new Map<number, Set<string>>();
    const holders = yield* holdersOf(
      index,
      hits.map(({ number }) => number),
      wants,
    );
    for (const { number, name } of hits) {
      for (const id of holders.get(number) ?? []) addTo(candidates, id, name);
    }
    return candidates;
  }

  /** Up to `limit` places at which it starts in a candidate, ascending. They may overlap. */
  *startsIn(
    index: TextIndex,
    id: number,
    tiles: ReadonlySet<string>,
    limit: number,
  ): Steps<number[]> {
    const { length } = this.symbols;
    const text = index.textOf(id);
    const starts: number[] = [];
    for (const range of text.around(tiles, length - 1)) {
      let matched = 0;
      for (let start = range.start; start < range.end; start += READ_AT_ONCE) {
        const symbols = yield* text.symbols({
          start,
          end: Math.min(start + READ_AT_ONCE, range.end),
        });
        for (let offset = 0; offset < symbols.length; offset++) {
          matched = this.advance(matched, at(symbols, offset));
          if (matched === length && starts.push(start + offset + 1 - length) >= limit)
            return starts;
        }
      }
    }
    return starts;
  }

  private advance(matched: number, symbol: number): number {
    for (let length = matched; ; length = at(this.fallbacks, length)) {
      if (this.symbols[length] === symbol) return length + 1;
      if (length === 0) return 0;
    }
  }
}
