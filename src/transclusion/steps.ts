// Long work, written so that it can be put down and taken up again.

/** It yields wherever it may be interrupted, which is at least every few milliseconds. */
export type Steps<Result = void> = Generator<void, Result, void>;

const ITEMS_PER_STEP = 8192;

/** Runs a loop over `count` items in ascending parts. The hot code stays in a plain function. */
export function* inParts(count: number, run: (from: number, to: number) => void): Steps {
  for (let from = 0; from < count; from += ITEMS_PER_STEP) {
    run(from, Math.min(from + ITEMS_PER_STEP, count));
    yield;
  }
}

/** The first write to a large array also has the system find its memory, which takes far longer. */
export function filling(numbers: Int32Array, value: number): Steps {
  return inParts(numbers.length, (from, to) => numbers.fill(value, from, to));
}
