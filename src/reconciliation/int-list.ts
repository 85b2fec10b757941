/** Most of a short work's lists stay empty. */
const NONE = new Uint32Array(0);

/** A growing list of 32-bit unsigned integers, for tables that hold one entry per revision. */
export class IntList {
  private values = NONE;
  private count = 0;

  get length(): number {
    return this.count;
  }

  get(index: number): number {
    const value = this.values[index];
    if (value === undefined || index >= this.count) throw new RangeError(`no entry ${index}`);
    return value;
  }

  /** Valid until the next push. */
  view(): Uint32Array {
    return this.values.subarray(0, this.count);
  }

  push(value: number): void {
    if (this.count === this.values.length) this.reserve(1);
    this.values[this.count++] = value;
  }

  /** Adds so many zeros, and gives them to be written. */
  extend(count: number): Uint32Array {
    this.reserve(count);
    this.count += count;
    return this.values.subarray(this.count - count, this.count);
  }

  pushSeries(first: number, step: number, count: number): void {
    this.reserve(count);
    const { values, count: start } = this;
    for (let at = 0; at < count; at++) values[start + at] = first + at * step;
    this.count += count;
  }

  /** In an ascending list, how many entries are at most `value`. */
  countUpTo(value: number): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.get(middle) > value) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private reserve(count: number): void {
    if (this.count + count <= this.values.length) return;
    const larger = new Uint32Array(Math.max(this.count * 2, this.count + count, 4));
    larger.set(this.values);
    this.values = larger;
  }
}
