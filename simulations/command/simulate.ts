import { randomInt } from 'node:crypto';
import { accessSync, constants, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { quoted } from '../../src/cli/shell.js';
import { present } from '../../src/runtime/invariant.js';
import { messageOf } from '../../src/runtime/log.js';
import { PLANTED_BUGS, SEEDS_TO_CATCH } from '../planted/bugs.js';
import { renderReport } from '../report/page.js';
import { randomScenario, scheduleOf } from '../scenario/generate.js';
import { listScenarios, RANDOM, readScenario } from '../scenario/library.js';
import { type Campaign, type Tally, withCampaign } from './campaign.js';
import { ProgressLine } from './progress-line.js';
import {
  counted,
  formatFaults,
  formatFinding,
  formatSchedule,
  print,
  programName,
} from './text.js';
import type { Worker } from './worker.js';

const DEFAULT_RUNS = 20;
const SEED_BOUND = 1e9;
const ALL = 'all';

export interface SimulateFlags {
  readonly seed?: number;
  readonly runs?: number;
  readonly nodes?: number;
  readonly scenario?: string;
  readonly jobs?: number;
  readonly plant?: string;
  readonly report?: string;
  readonly chaos?: number;
  readonly list?: boolean;
  readonly json?: boolean;
  readonly verbose?: boolean;
}

export async function simulate(flags: SimulateFlags): Promise<void> {
  const { plant, chaos, seed = randomInt(SEED_BOUND) } = flags;
  if (plant !== undefined && plant !== ALL && !Object.hasOwn(PLANTED_BUGS, plant)) {
    throw new Error(
      `${plant} is not a bug to plant; there are ${[ALL, ...Object.keys(PLANTED_BUGS)].join(', ')}`,
    );
  }
  if (flags.list === true) list(flags);
  else if (chaos !== undefined)
    await (await import('./chaos.js')).chaos({ ...flags, seed, seconds: chaos });
  else if (plant === ALL) await plantEach(flags);
  else await runSeeds(flags);
}

function list(flags: SimulateFlags): void {
  const scenarios = listScenarios();
  const bugs = Object.entries(PLANTED_BUGS).map(([name, { description }]) => ({
    name,
    description,
  }));
  const width = Math.max(...[...scenarios, ...bugs].map(({ name }) => name.length));
  const rows = (items: typeof bugs): string[] =>
    items.map(({ name, description }) => `  ${name.padEnd(width)}  ${description}`);
  print(flags, { scenarios, bugs }, [
    'Scenarios:',
    ...rows(scenarios),
    '',
    'Bugs to plant:',
    ...rows(bugs),
  ]);
}

async function runSeeds(flags: SimulateFlags): Promise<void> {
  const campaign = campaignOf(flags);
  if (flags.report !== undefined) checkWritable(flags.report);
  const line = new ProgressLine();
  const start = performance.now();
  const advanced = ({ runs, seconds }: Tally): void =>
    line.show(
      `${runs} of ${counted(campaign.runs, 'seed')} from ${campaign.firstSeed}; ${counted(seconds, 'simulated second')}`,
    );

  await withCampaign(campaign, advanced, async (tally, worker) => {
    line.clear();
    const elapsed = (performance.now() - start) / 1000;
    const { runs, seconds, decisions, writes, faults } = tally;
    const { seed, finding, trace } = present(tally.notable);
    const replay = replayCommand(flags, seed);
    const schedule = campaign.scheduleOf(seed);
    if (flags.report !== undefined) await writeReport(flags.report, worker, campaign, seed, replay);
    const totals = {
      ok: finding === undefined,
      runs,
      seed,
      trace,
      simulated_seconds: seconds,
      seconds: elapsed,
      decisions,
      writes,
      faults,
    };
    if (finding === undefined) {
      print(flags, totals, [
        `ok: ${runs === 1 ? `seed ${seed}, trace ${trace}` : `seeds ${seed} to ${seed + runs - 1}`}`,
        `${counted(seconds, 'simulated second')} in ${elapsed.toFixed(1)} s; ${counted(decisions, 'decision')}, ${counted(writes, 'write')}`,
        `faults: ${formatFaults(faults)}`,
      ]);
      return;
    }
    process.stderr.write(
      `seed ${seed} fails; shrinking its ${counted(schedule.steps.length, 'step')}\n`,
    );
    const shrunk = (await worker.do('shrink', { schedule, finding })).schedule;
    print(flags, { ...totals, ...finding, replay, shrunk }, [
      formatFinding(finding),
      `replay: ${replay}`,
      `shrunk to ${counted(shrunk.steps.length, 'step')}; save this as a file, and give it to --scenario:`,
      formatSchedule(shrunk),
    ]);
    throw new Error(`seed ${seed} breaks the invariant of ${finding.invariant}`);
  });
}

/** Here it is a bug that passes which is the failure. */
async function plantEach(flags: SimulateFlags): Promise<void> {
  const line = new ProgressLine();
  const results = [];
  for (const plant of Object.keys(PLANTED_BUGS)) {
    const campaign = campaignOf({ seed: 1, runs: SEEDS_TO_CATCH, ...flags, plant });
    const advanced = ({ runs }: Tally): void => line.show(`${plant}: ${counted(runs, 'seed')}`);
    const { seed, finding } = await withCampaign(campaign, advanced, (tally) =>
      Promise.resolve(present(tally.notable)),
    );
    line.clear();
    const seeds = finding === undefined ? campaign.runs : seed - campaign.firstSeed + 1;
    results.push({ bug: plant, caught: finding !== undefined, seeds, ...finding });
    const verdict = finding === undefined ? 'NOT caught' : `caught by ${finding.invariant}`;
    if (flags.json !== true)
      print(flags, {}, [`${plant}: ${verdict} in ${counted(seeds, 'seed')}`]);
  }
  const missed = results.filter(({ caught }) => !caught).map(({ bug }) => bug);
  if (flags.json === true) print(flags, { ok: missed.length === 0, bugs: results }, []);
  if (missed.length > 0) throw new Error(`these bugs were not caught: ${missed.join(', ')}`);
}

function campaignOf(flags: SimulateFlags): Campaign {
  const { scenario: name = RANDOM, nodes, plant, verbose = false } = flags;
  const given = name === RANDOM ? undefined : readScenario(name, nodes);
  const seed = flags.seed ?? given?.seed;
  return {
    firstSeed: seed ?? randomInt(SEED_BOUND),
    runs: flags.runs ?? (seed === undefined && !verbose ? DEFAULT_RUNS : 1),
    jobs: verbose ? 1 : (flags.jobs ?? availableParallelism()),
    ...{ plant, isVerbose: verbose },
    scheduleOf: (each) => scheduleOf(given ?? randomScenario(each, nodes), each),
  };
}

function replayCommand({ scenario, nodes, plant }: SimulateFlags, seed: number): string {
  const given = Object.entries({ seed, scenario, nodes, plant }).filter(
    ([, value]) => value !== undefined,
  );
  return [
    programName(),
    ...given.map(([flag, value]) => `--${flag} ${quoted(String(value))}`),
  ].join(' ');
}

async function writeReport(
  file: string,
  worker: Worker,
  campaign: Campaign,
  seed: number,
  replay: string,
): Promise<void> {
  const schedule = campaign.scheduleOf(seed);
  const outcome = await worker.do('run', { schedule, keepsHistory: true });
  writeFileSync(file, renderReport({ schedule, outcome, replay }));
  process.stderr.write(`wrote the report on seed ${seed} to ${file}\n`);
}

/** Before the runs, which may take long. */
function checkWritable(file: string): void {
  try {
    accessSync(dirname(file), constants.W_OK);
  } catch (error) {
    throw new Error(`cannot write the report: ${messageOf(error)}`, { cause: error });
  }
}
