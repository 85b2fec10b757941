/** A growing list of 32-bit unsigned integers, for tables that hold one entry per revision. */
export class IntList {
  private values = new Uint32Array(4);
  private count = 0;

  get length(): number {
    return this.count;
  }

  get(index: number): number {
    const value = this.values[index];
    if (value === undefined || index >= this.count) throw new RangeError(`no entry ${index}`);
    return value;
  }

  push(value: number): void {
    if (this.count === this.values.length) {
      const larger = new Uint32Array(this.count * 2);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.count++] = value;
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
}
