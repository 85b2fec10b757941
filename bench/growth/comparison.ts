// The same requests at a usual size and at ten times it.
import { present } from '../../src/runtime/invariant.js';
import { atMost, type Figure, type Report } from '../harness/figure.js';
import { inTurns, median, samplesOf } from '../harness/measure.js';
import type { Visitor } from './visitor.js';

export interface Pair<Side> {
  readonly usual: Side;
  readonly large: Side;
}

/** By name. Each gives its milliseconds. */
export type Requests = Readonly<Record<string, () => Promise<number>>>;

export interface Contender {
  readonly requests: Requests;
  /** Runs one of its turns, amid whatever is to go on meanwhile. */
  readonly during?: <Result>(turn: () => Promise<Result>) => Promise<Result>;
}

export interface Plan {
  /** One more comes first, as a warm-up. */
  readonly rounds: number;
  /** Of each request, in one turn. */
  readonly batch: number;
}

/** One after the other, so that neither slows the other. */
export async function forBoth<Side, Result>(
  { usual, large }: Pair<Side>,
  make: (side: Side) => Promise<Result>,
): Promise<Pair<Result>> {
  return { usual: await make(usual), large: await make(large) };
}

export function mapBoth<Side, Result>(
  { usual, large }: Pair<Side>,
  make: (side: Side) => Result,
): Pair<Result> {
  return { usual: make(usual), large: make(large) };
}

export function usualRequests(visitor: Visitor, pick: () => number): Requests {
  return {
    'an edit': () => visitor.edit(pick()),
    'a read': () => visitor.read(pick()),
    'a page of the list': () => visitor.list(),
    'find refs': () => visitor.findRefs(pick()),
  };
}

/** Makes each request wait before it starts. */
export function spaced(requests: Requests, rest: () => Promise<unknown>): Requests {
  const entries = Object.entries(requests);
  return Object.fromEntries(entries.map(([name, request]) => [name, () => rest().then(request)]));
}

/** `sizes` name the sides, as in "10,000 works". */
export function growth(
  what: string,
  sizes: Pair<string>,
  values: Pair<number>,
  unit = 'ms',
): Figure {
  const beside = { what: sizes.usual, value: values.usual };
  return { what: `${sizes.large}: ${what}`, value: values.large, unit, beside, goal: atMost(2) };
}

export async function compareRequests(
  report: Report,
  sizes: Pair<string>,
  contenders: Pair<Contender>,
  { rounds, batch }: Plan,
): Promise<void> {
  const turns = mapBoth(contenders, (contender) => () => takeTurn(contender, batch));
  await inTurns(1, turns);
  const samples = await inTurns(rounds, turns);
  for (const name of Object.keys(contenders.usual.requests)) {
    const medians = mapBoth(samples, (all) =>
      median(all.flatMap((turn) => present(turn.get(name)))),
    );
    report(growth(name, sizes, medians));
  }
}

function takeTurn({ requests, during }: Contender, batch: number): Promise<Map<string, number[]>> {
  const turn = async (): Promise<Map<string, number[]>> => {
    const times = new Map<string, number[]>();
    for (const [name, request] of Object.entries(requests)) {
      times.set(name, await samplesOf(batch, request));
    }
    return times;
  };
  return during === undefined ? turn() : during(turn);
}
