import { present } from '../../src/runtime/invariant.js';

export interface Timed<Result> {
  readonly ms: number;
  readonly result: Result;
}

export async function timed<Result>(work: () => Result | Promise<Result>): Promise<Timed<Result>> {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

export async function millisecondsOf(work: () => unknown): Promise<number> {
  return (await timed(work)).ms;
}

export function perSecond(count: number, ms: number): number {
  return (1000 * count) / ms;
}

export function percentile(values: readonly number[], percent: number): number {
  const place = Math.floor((values.length * percent) / 100);
  return present(values.toSorted((a, b) => a - b)[place]);
}

export function median(values: readonly number[]): number {
  return percentile(values, 50);
}

export async function samplesOf<Sample>(
  count: number,
  sample: () => Promise<Sample>,
): Promise<Sample[]> {
  const samples: Sample[] = [];
  while (samples.length < count) samples.push(await sample());
  return samples;
}

export async function medianOf(count: number, sample: () => Promise<number>): Promise<number> {
  return median(await samplesOf(count, sample));
}

/** Gives each side's samples. The sides take turns, so that all of them meet the same machine. */
export async function inTurns<Side extends string, Sample>(
  rounds: number,
  sides: Readonly<Record<Side, () => Promise<Sample>>>,
): Promise<Record<Side, Sample[]>> {
  const names = Object.keys(sides) as Side[];
  const samples = {} as Record<Side, Sample[]>;
  for (const name of names) samples[name] = [];
  for (let round = 0; round < rounds; round++) {
    for (const name of names) samples[name].push(await sides[name]());
  }
  return samples;
}
