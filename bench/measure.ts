import { present } from '../src/runtime/invariant.js';

/** One line of a benchmark's table. */
export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
}

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function median(values: readonly number[]): number {
  return present(values.toSorted((a, b) => a - b)[values.length >> 1]);
}

export async function medianOf(runs: number, sample: () => Promise<number>): Promise<number> {
  const values: number[] = [];
  while (values.length < runs) values.push(await sample());
  return median(values);
}
