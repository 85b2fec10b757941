// Pairs of a 32-bit key and a value, ascending. A pair that meets itself cancels out.
import { firstIndexWhere } from '../runtime/search.js';

/** What is left of a double beside a key. It bounds what can be sorted at once. */
const INDEX_BOUND = 2 ** 21;

export class PostingList {
  private count = 0;

  constructor(
    private readonly keys: Uint32Array,
    private readonly values: Float64Array,
  ) {}

  static withRoomFor(count: number): PostingList {
    return new PostingList(new Uint32Array(count), new Float64Array(count));
  }

  /** Of pairs in any order. Packing each key with its index spares the sort a comparator. */
  static of(keys: readonly number[], values: readonly number[]): PostingList {
    const order = new Float64Array(keys.length);
    for (let index = 0; index < keys.length; index++) {
      order[index] = (keys[index] ?? 0) * INDEX_BOUND + index;
    }
    order.sort();
    const list = PostingList.withRoomFor(keys.length);
    for (let rank = 0; rank < order.length;) {
      const key = Math.floor((order[rank] ?? 0) / INDEX_BOUND);
      const base = key * INDEX_BOUND;
      let end = rank + 1;
      while (end < order.length && (order[end] ?? 0) < base + INDEX_BOUND) end++;
      if (end === rank + 1) {
        list.push(key, values[(order[rank] ?? 0) - base] ?? 0);
      } else {
        const group = Array.from(order.subarray(rank, end), (packed) => values[packed - base] ?? 0);
        for (const value of oddOnes(group)) list.push(key, value);
      }
      rank = end;
    }
    return list;
  }

  static merged(lists: readonly PostingList[]): PostingList {
    const queue = lists.toSorted((a, b) => a.length - b.length);
    for (;;) {
      const [first = PostingList.withRoomFor(0), second] = queue.splice(0, 2);
      if (second === undefined) return first;
      queue.push(first.mergedWith(second));
    }
  }

  get length(): number {
    return this.count;
  }

  keyAt(index: number): number {
    return this.keys[index] ?? 0;
  }

  valueAt(index: number): number {
    return this.values[index] ?? 0;
  }

  /** The pair must come after all that are here. */
  push(key: number, value: number): void {
    this.keys[this.count] = key;
    this.values[this.count++] = value;
  }

  /** Those with keys from one up to another. It copies nothing. */
  between(from: number, to: number): PostingList {
    const indexOf = (key: number): number =>
      firstIndexWhere(this.count, (index) => this.keyAt(index) >= key);
    const [start, end] = [indexOf(from), indexOf(to)];
    const part = new PostingList(this.keys.subarray(start, end), this.values.subarray(start, end));
    part.count = end - start;
    return part;
  }

  private mergedWith(other: PostingList): PostingList {
    const merged = PostingList.withRoomFor(this.count + other.count);
    let [ours, theirs] = [0, 0];
    while (ours < this.count && theirs < other.count) {
      const ourKey = this.keyAt(ours);
      const theirKey = other.keyAt(theirs);
      const order =
        ourKey === theirKey ? this.valueAt(ours) - other.valueAt(theirs) : ourKey - theirKey;
      if (order < 0) merged.push(ourKey, this.valueAt(ours));
      else if (order > 0) merged.push(theirKey, other.valueAt(theirs));
      if (order <= 0) ours++;
      if (order >= 0) theirs++;
    }
    for (; ours < this.count; ours++) merged.push(this.keyAt(ours), this.valueAt(ours));
    for (; theirs < other.count; theirs++) merged.push(other.keyAt(theirs), other.valueAt(theirs));
    return merged;
  }
}

/** The values that a list has an odd number of times, ascending. */
export function oddOnes(values: number[]): number[] {
  const odd: number[] = [];
  for (const value of values.sort((a, b) => a - b)) {
    if (odd.at(-1) === value) odd.pop();
    else odd.push(value);
  }
  return odd;
}
