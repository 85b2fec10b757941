import { present } from '../../src/runtime/invariant.js';
import type { Schedule } from '../scenario/schema.js';
import type { Outcome } from '../simulation.js';
import { Worker } from './worker.js';

export interface Campaign {
  readonly firstSeed: number;
  readonly runs: number;
  readonly jobs: number;
  readonly plant: string | undefined;
  readonly isVerbose: boolean;
  readonly scheduleOf: (seed: number) => Schedule;
}

export class Tally {
  runs = 0;
  seconds = 0;
  decisions = 0;
  writes = 0;
  readonly faults: Record<string, number> = {};
  /** The failure with the lowest seed, or else the run with the first. */
  notable: Outcome | undefined;

  add(outcome: Outcome): void {
    this.runs++;
    this.seconds += outcome.seconds;
    this.decisions += outcome.decisions;
    this.writes += outcome.writes;
    for (const [kind, count] of Object.entries(outcome.faults))
      this.faults[kind] = (this.faults[kind] ?? 0) + count;
    const { notable = outcome } = this;
    const rank = ({ finding }: Outcome): number => (finding === undefined ? 1 : 0);
    this.notable =
      (rank(outcome) - rank(notable) || outcome.seed - notable.seed) <= 0 ? outcome : notable;
  }
}

/**
 * Runs seeds in order on several workers, until one fails. Those under way then finish, so the
 * failure that is reported does not depend on how many workers there are.
 */
export async function withCampaign<T>(
  campaign: Campaign,
  advanced: (tally: Tally) => void,
  conclude: (tally: Tally, worker: Worker) => Promise<T>,
): Promise<T> {
  const { firstSeed, runs, jobs, plant, isVerbose, scheduleOf } = campaign;
  const tally = new Tally();
  const workers: Worker[] = [];
  let started = 0;
  const work = async (): Promise<void> => {
    const worker = await Worker.start(plant);
    workers.push(worker);
    while (started < runs && tally.notable?.finding === undefined) {
      tally.add(await worker.do('run', { schedule: scheduleOf(firstSeed + started++), isVerbose }));
      advanced(tally);
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(jobs, runs) }, work));
    return await conclude(tally, present(workers[0]));
  } finally {
    started = runs;
    for (const worker of workers) worker.stop();
  }
}
