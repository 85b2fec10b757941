// Takes the longest run that two texts have in common, then the longest in what is left, and so on.
//
// Going down through the lengths, suffixes that agree for that long are joined into groups; a group
// with a free place in each text is a run. A run shortens what is free at the places before it,
// and those wait until the length has come down to them. All of it is near-linear.
import { filling, inParts, type Steps } from './steps.js';
import { commonPrefixesOf, suffixArrayOf } from './suffix-array.js';
import { at } from './symbols.js';

const NONE = -1;
const WORK_PER_STEP = 8192;

/** A stretch that two texts both have. */
export interface Run {
  readonly start: number;
  readonly otherStart: number;
  readonly length: number;
}

/** Gives `take` the runs of at least `lengthMin`, the longest first, until it returns false. */
export function* eachCommonRun(
  a: Int32Array,
  b: Int32Array,
  lengthMin: number,
  take: (run: Run) => boolean,
): Steps {
  const text = new Int32Array(a.length + 1 + b.length);
  text.set(a);
  text.set(b, a.length + 1);
  let highest = 0;
  yield* inParts(text.length, (from, to) => {
    for (let place = from; place < to; place++) highest = Math.max(highest, at(text, place));
  });
  text[a.length] = highest + 1;
  const order = yield* suffixArrayOf(text, highest + 2);
  const { ranks, prefixes } = yield* commonPrefixesOf(text, order);
  const matcher = new Matcher(a.length, Math.min(a.length, b.length), ranks, prefixes);
  yield* matcher.prepare(order);
  yield* matcher.run(lengthMin, take);
}

class Matcher {
  /** Union-find over ranks. */
  private readonly parents: Int32Array;
  /** For each group, the last of its places in each text. They form rings through `links`. */
  private readonly lastOfA: Int32Array;
  private readonly lastOfB: Int32Array;
  private readonly links: Int32Array;
  /** How long a run may start at each place. */
  private readonly free: Int32Array;
  /** By length: the ranks that then join the one before, and the places that wait for it. */
  private readonly joining: Int32Array;
  private readonly waiting: Int32Array;
  private work = 0;

  constructor(
    private readonly lengthOfA: number,
    private readonly longest: number,
    private readonly ranks: Int32Array,
    /** The common prefixes, until `prepare` turns them into the chains of `joining`. */
    private readonly nextJoining: Int32Array,
  ) {
    const count = ranks.length;
    this.parents = new Int32Array(count);
    this.lastOfA = new Int32Array(count);
    this.lastOfB = new Int32Array(count);
    this.links = new Int32Array(count);
    this.free = new Int32Array(count);
    this.joining = new Int32Array(longest + 1);
    this.waiting = new Int32Array(longest + 1);
  }

  *prepare(order: Int32Array): Steps {
    const { lastOfA, lastOfB, links, joining, waiting } = this;
    for (const numbers of [lastOfA, lastOfB, links, joining, waiting])
      yield* filling(numbers, NONE);
    yield* filling(this.free, this.longest);
    yield* inParts(order.length, (from, to) => {
      for (let rank = from; rank < to; rank++) {
        this.parents[rank] = rank;
        this.enlist(at(order, rank), rank);
        const length = Math.min(at(this.nextJoining, rank), this.longest);
        this.nextJoining[rank] = at(this.joining, length);
        this.joining[length] = rank;
      }
    });
  }

  *run(lengthMin: number, take: (run: Run) => boolean): Steps {
    const touched: number[] = [];
    for (let length = this.longest; length >= lengthMin; length--) {
      if (this.isTired()) yield;
      for (let rank = at(this.joining, length); rank !== NONE; rank = at(this.nextJoining, rank)) {
        this.noteIfMixed(touched, this.join(rank));
        if (this.isTired()) yield;
      }
      for (let place = at(this.waiting, length); place !== NONE;) {
        const next = at(this.links, place);
        const group = this.groupOf(at(this.ranks, place));
        this.enlist(place, group);
        this.noteIfMixed(touched, group);
        place = next;
        if (this.isTired()) yield;
      }
      for (let rank = touched.pop(); rank !== undefined; rank = touched.pop()) {
        const group = this.groupOf(rank);
        while (this.isMixed(group)) {
          const run = this.matchOrDrop(group, length);
          if (run !== undefined && !take(run)) return;
          if (this.isTired()) yield;
        }
      }
    }
  }

  private isTired(): boolean {
    return ++this.work % WORK_PER_STEP === 0;
  }

  private isMixed(group: number): boolean {
    return at(this.lastOfA, group) !== NONE && at(this.lastOfB, group) !== NONE;
  }

  private noteIfMixed(touched: number[], group: number): void {
    if (this.isMixed(group)) touched.push(group);
  }

  /** Makes a run of a group's first two places, or drops one that is not free for so long. */
  private matchOrDrop(group: number, length: number): Run | undefined {
    const { lastOfA, lastOfB, links, free, waiting } = this;
    const start = at(links, at(lastOfA, group));
    const other = at(links, at(lastOfB, group));
    if (Math.min(at(free, start), at(free, other)) >= length) {
      this.occupy(start, length);
      this.occupy(other, length);
      return { start, otherStart: other - this.lengthOfA - 1, length };
    }
    const [lasts, place] = at(free, start) < length ? [lastOfA, start] : [lastOfB, other];
    const last = at(lasts, group);
    if (last === place) lasts[group] = NONE;
    else links[last] = at(links, place);
    links[place] = at(waiting, at(free, place));
    waiting[at(free, place)] = place;
    return undefined;
  }

  private occupy(start: number, length: number): void {
    this.free.fill(0, start, start + length);
    for (let place = Math.max(start - length + 1, 0); place < start; place++) {
      this.free[place] = Math.min(at(this.free, place), start - place);
    }
  }

  private enlist(place: number, group: number): void {
    const lasts = place < this.lengthOfA ? this.lastOfA : this.lastOfB;
    this.links[place] = place;
    lasts[group] = this.joinRings(at(lasts, group), place);
  }

  /** Joins a rank's group to that of the rank before it, and returns that. */
  private join(rank: number): number {
    const [group, other] = [this.groupOf(rank - 1), this.groupOf(rank)];
    this.parents[other] = group;
    this.lastOfA[group] = this.joinRings(at(this.lastOfA, group), at(this.lastOfA, other));
    this.lastOfB[group] = this.joinRings(at(this.lastOfB, group), at(this.lastOfB, other));
    return group;
  }

  /** The ring that starts earlier in its text comes first, so that early places are preferred. */
  private joinRings(last: number, otherLast: number): number {
    if (last === NONE || otherLast === NONE) return Math.max(last, otherLast);
    const [first, otherFirst] = [at(this.links, last), at(this.links, otherLast)];
    this.links[last] = otherFirst;
    this.links[otherLast] = first;
    return first < otherFirst ? otherLast : last;
  }

  private groupOf(rank: number): number {
    const { parents } = this;
    let group = rank;
    while (at(parents, group) !== group) {
      parents[group] = at(parents, at(parents, group));
      group = at(parents, group);
    }
    return group;
  }
}
