import { pushRange, regionOf } from '../content/region.js';
import type { Range } from '../content/weave/stretches.js';
import { scramble } from '../ledger/chunks.js';
import { inParts, type Steps } from './steps.js';
import { at, NEVER, RollingHash } from './symbols.js';

const NONE = -1;
const HASH_FACTOR = 0x5bd1e995;

/** The positions of a query that lie in some grams. */
export interface Coverage {
  readonly ranges: Range[];
  /** The gram in the middle of the longest row of them, and how long that row is. */
  readonly middle: number;
  readonly rowLength: number;
}

/**
 * Every gram of one length in a query. Equal grams are entered once, and a match is followed along
 * its run, so that repetitive text costs what prose does. Hashes only guide: symbols are compared.
 * A gram goes by the first place at which the query has it.
 */
export class GramTable {
  private readonly slots: Int32Array;
  private readonly hashes: Int32Array;
  /** For each place, the first with an equal gram; and from that, a chain through all the others. */
  private readonly first: Int32Array;
  private readonly nextEqual: Int32Array;
  /** For each gram, the last scan that saw it. */
  private readonly seenIn: Int32Array;
  /** A bit for each place; all clear between calls. */
  private readonly marks: Int32Array;
  private scanCount = 0;

  private constructor(
    private readonly query: Int32Array,
    private readonly length: number,
  ) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * query.length + 2))).fill(NONE);
    this.hashes = new Int32Array(query.length);
    this.first = new Int32Array(query.length);
    this.nextEqual = new Int32Array(query.length).fill(NONE);
    this.seenIn = new Int32Array(query.length);
    this.marks = new Int32Array(Math.ceil(query.length / 32));
  }

  static *of(query: Int32Array, length: number): Steps<GramTable> {
    const table = new GramTable(query, length);
    const rolling = new RollingHash(length, HASH_FACTOR);
    let firstWhole = 0;
    let match = NONE;
    yield* inParts(query.length, (from, to) => {
      for (let index = from; index < to; index++) {
        const hash = rolling.next(query, index);
        const place = index - length + 1;
        if (at(query, index) === NEVER) firstWhole = index + 1;
        match = place < firstWhole ? NONE : table.enter(place, hash, match);
      }
    });
    return table;
  }

  /** The grams of the query that a text has. */
  *scan(text: Int32Array): Steps<Range[]> {
    const { length, first, seenIn } = this;
    const scan = ++this.scanCount;
    const rolling = new RollingHash(length, HASH_FACTOR);
    const grams: { start: number; end: number }[] = [];
    let match = NONE;
    yield* inParts(text.length, (from, to) => {
      for (let index = from; index < to; index++) {
        const hash = rolling.next(text, index);
        const place = index - length + 1;
        if (place < 0) continue;
        if (this.runsOn(match, at(text, index))) match++;
        else match = at(this.slots, this.slotOf(text, place, hash));
        if (match === NONE) continue;
        const gram = at(first, match);
        if (at(seenIn, gram) === scan) continue;
        seenIn[gram] = scan;
        const last = grams.at(-1);
        if (last?.end === gram) last.end++;
        else grams.push({ start: gram, end: gram + 1 });
      }
    });
    return regionOf(grams);
  }

  /** Up to `limit` places at which the query has a gram. */
  placesOf(gram: number, limit: number): number[] {
    const places: number[] = [];
    for (let place = gram; place !== NONE; place = at(this.nextEqual, place)) {
      if (places.push(place) === limit) break;
    }
    return places;
  }

  /** Of these grams, wherever the query has them. */
  coverage(grams: readonly Range[]): Coverage {
    const { marks, nextEqual, length } = this;
    for (const { start, end } of grams) {
      for (let gram = start; gram < end; gram++) {
        for (let place = gram; place !== NONE; place = at(nextEqual, place)) {
          marks[place >>> 5] = at(marks, place >>> 5) | (1 << (place & 31));
        }
      }
    }
    const ranges: Range[] = [];
    let [start, end] = [0, 0];
    let longest = { start, end };
    const closeRow = (): void => {
      if (start < end) pushRange(ranges, start, end - 1 + length);
      if (end - start > longest.end - longest.start) longest = { start, end };
    };
    for (let word = 0; word < marks.length; word++) {
      for (let bits = at(marks, word); bits !== 0; bits &= bits - 1) {
        const place = 32 * word + 31 - Math.clz32(bits & -bits);
        if (place > end) {
          closeRow();
          start = place;
        }
        end = place + 1;
      }
    }
    closeRow();
    marks.fill(0);
    const middle = at(this.first, (longest.start + longest.end - 1) >> 1);
    return { ranges, middle, rowLength: longest.end - longest.start };
  }

  /** Returns an earlier place with the same gram, if there is one. `match` is the last place's. */
  private enter(place: number, hash: number, match: number): number {
    const { query, slots, first, nextEqual } = this;
    let equal = match + 1;
    if (!this.runsOn(match, at(query, place + this.length - 1))) {
      const slot = this.slotOf(query, place, hash);
      equal = at(slots, slot);
      if (equal === NONE) {
        slots[slot] = first[place] = place;
        this.hashes[place] = hash;
        return NONE;
      }
    }
    const gram = (first[place] = at(first, equal));
    nextEqual[place] = at(nextEqual, gram);
    nextEqual[gram] = place;
    return equal;
  }

  private runsOn(match: number, symbol: number): boolean {
    return match !== NONE && this.query[match + this.length] === symbol;
  }

  /** The slot that holds a text's gram, or else the empty one where it would go. */
  private slotOf(text: Int32Array, place: number, hash: number): number {
    const mask = this.slots.length - 1;
    for (let slot = scramble(hash) & mask; ; slot = (slot + 1) & mask) {
      const held = at(this.slots, slot);
      if (held === NONE) return slot;
      if (at(this.hashes, held) === hash && this.isEqual(held, text, place)) return slot;
    }
  }

  private isEqual(held: number, text: Int32Array, place: number): boolean {
    for (let offset = 0; offset < this.length; offset++) {
      if (this.query[held + offset] !== text[place + offset]) return false;
    }
    return true;
  }
}
