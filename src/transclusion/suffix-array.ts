// Suffix sorting by induction (Nong, Zhang and Chan, 2009), in linear time whatever the text.
import { filling, inParts, type Steps } from './steps.js';
import { at } from './symbols.js';

const EMPTY = -1;

/** The places of a text in the order of their suffixes. Its symbols lie from 0 up to `bound`. */
export function* suffixArrayOf(text: Int32Array, bound: number): Steps<Int32Array> {
  if (text.length < 2) return new Int32Array(text.length);
  const sorter = new SuffixSorter(text, bound);
  const valleys = yield* sorter.classify();
  yield* sorter.induce(valleys);
  const { names, count } = yield* sorter.nameValleys(valleys);

  const sorted = new Int32Array(valleys.length);
  const order = count < valleys.length ? yield* suffixArrayOf(names, count) : undefined;
  yield* inParts(valleys.length, (from, to) => {
    for (let index = from; index < to; index++) {
      if (order === undefined) sorted[at(names, index)] = at(valleys, index);
      else sorted[index] = at(valleys, at(order, index));
    }
  });
  yield* sorter.induce(sorted);
  return sorter.order;
}

/** Each place's rank, and for each rank how much its suffix has in common with the one before. */
export function* commonPrefixesOf(
  text: Int32Array,
  order: Int32Array,
): Steps<{ ranks: Int32Array; prefixes: Int32Array }> {
  const ranks = new Int32Array(text.length);
  const prefixes = new Int32Array(text.length);
  // Both are written out of order, so one step would touch all their memory.
  for (const numbers of [ranks, prefixes]) yield* filling(numbers, 0);
  yield* inParts(text.length, (from, to) => {
    for (let rank = from; rank < to; rank++) ranks[at(order, rank)] = rank;
  });
  let common = 0;
  yield* inParts(text.length, (from, to) => {
    for (let place = from; place < to; place++) {
      const rank = at(ranks, place);
      common = Math.max(common - 1, 0);
      if (rank === 0) continue;
      const other = at(order, rank - 1);
      const reach = text.length - Math.max(place, other);
      while (common < reach && text[place + common] === text[other + common]) common++;
      prefixes[rank] = common;
    }
  });
  return { ranks, prefixes };
}

/** A suffix rises if it sorts before the next one. A valley rises after one that does not. */
class SuffixSorter {
  readonly order: Int32Array;
  private readonly rises: Uint8Array;
  /** Where the suffixes that start with each symbol lie in the order. */
  private readonly starts: Int32Array;

  constructor(
    private readonly text: Int32Array,
    bound: number,
  ) {
    this.order = new Int32Array(text.length);
    this.rises = new Uint8Array(text.length);
    this.starts = new Int32Array(bound + 1);
  }

  /** Returns the valleys, ascending. */
  *classify(): Steps<Int32Array> {
    const { text, rises, starts } = this;
    const last = text.length - 1;
    const valleys = new Int32Array(text.length >>> 1);
    let firstValley = valleys.length;
    yield* inParts(text.length, (from, to) => {
      for (let place = last - from; place > last - to; place--) {
        const symbol = at(text, place);
        starts[symbol + 1] = at(starts, symbol + 1) + 1;
        if (place === last) continue;
        const next = at(text, place + 1);
        rises[place] = symbol < next || (symbol === next && rises[place + 1] === 1) ? 1 : 0;
        if (this.isValley(place + 1)) valleys[--firstValley] = place + 1;
      }
    });
    for (let symbol = 1; symbol < starts.length; symbol++) {
      starts[symbol] = at(starts, symbol) + at(starts, symbol - 1);
    }
    return valleys.subarray(firstValley);
  }

  /** Sorts all suffixes as far as the valleys are sorted. */
  *induce(valleys: Int32Array): Steps {
    const { text, order, rises, starts } = this;
    const [heads, tails] = [starts.slice(), starts.slice(1)];
    const putFirst = (place: number): void => {
      const symbol = at(text, place);
      order[at(heads, symbol)] = place;
      heads[symbol] = at(heads, symbol) + 1;
    };
    const putLast = (place: number): void => {
      const symbol = at(text, place);
      tails[symbol] = at(tails, symbol) - 1;
      order[at(tails, symbol)] = place;
    };

    yield* filling(order, EMPTY);
    yield* inParts(valleys.length, (from, to) => {
      for (let back = from; back < to; back++) putLast(at(valleys, valleys.length - 1 - back));
    });
    putFirst(text.length - 1);
    yield* inParts(order.length, (from, to) => {
      for (let rank = from; rank < to; rank++) {
        const before = at(order, rank) - 1;
        if (before >= 0 && rises[before] === 0) putFirst(before);
      }
    });
    tails.set(starts.subarray(1));
    yield* inParts(order.length, (from, to) => {
      for (let back = from; back < to; back++) {
        const before = at(order, order.length - 1 - back) - 1;
        if (before >= 0 && rises[before] === 1) putLast(before);
      }
    });
  }

  /** Numbers the stretches from each valley to the next, in their order; equal ones alike. */
  *nameValleys(valleys: Int32Array): Steps<{ names: Int32Array; count: number }> {
    // No two valleys are neighbours.
    const byHalfPlace = new Int32Array((this.text.length >>> 1) + 1);
    let count = 0;
    let previous = EMPTY;
    yield* inParts(this.order.length, (from, to) => {
      for (let rank = from; rank < to; rank++) {
        const place = at(this.order, rank);
        if (!this.isValley(place)) continue;
        if (previous === EMPTY || !this.isSameStretch(previous, place)) count++;
        byHalfPlace[place >>> 1] = count - 1;
        previous = place;
      }
    });
    const names = new Int32Array(valleys.length);
    yield* inParts(valleys.length, (from, to) => {
      for (let index = from; index < to; index++) {
        names[index] = at(byHalfPlace, at(valleys, index) >>> 1);
      }
    });
    return { names, count };
  }

  private isValley(place: number): boolean {
    return place > 0 && this.rises[place] === 1 && this.rises[place - 1] === 0;
  }

  private isSameStretch(a: number, b: number): boolean {
    const { text } = this;
    for (let offset = 0; Math.max(a, b) + offset < text.length; offset++) {
      if (text[a + offset] !== text[b + offset]) return false;
      const endsA = offset > 0 && this.isValley(a + offset);
      const endsB = offset > 0 && this.isValley(b + offset);
      if (endsA || endsB) return endsA && endsB;
    }
    return false;
  }
}
