import { type Command, InvalidArgumentError, Option } from 'commander';
import type { SimulateFlags } from '../../simulations/command/simulate.js';
import { parseSeconds } from './quantities.js';

const NODES_MAX = 64;
const JOBS_MAX = 256;
const CHAOS_SECONDS_MAX = 3600;

export function addSimulateCommand(xudanu: Command): void {
  xudanu
    .command('simulate')
    .description('run whole federations through faults on virtual time, and check their promises')
    .option(
      '--seed <n>',
      "the first seed (default: the scenario's own, or a random one)",
      within(0, 2 ** 48),
    )
    .option(
      '--runs <n>',
      'how many seeds to run (default: 1 with a seed, and otherwise 20)',
      within(1, 2 ** 32),
    )
    .option(
      '--nodes <n>',
      'how many nodes (default: as the scenario says, or 1 to 10)',
      within(1, NODES_MAX),
    )
    .option('--scenario <name|file>', 'what to run (default: random)')
    .option('--list', 'list the scenarios, and the bugs that can be planted')
    .option('--report <file>', 'write a page on the seed that fails, or else the first')
    .option('--plant <bug|all>', 'edit a bug into the program as it loads, to see it caught')
    .option(
      '--jobs <n>',
      'how many seeds to run at once (default: one for each core)',
      within(1, JOBS_MAX),
    )
    .option('--verbose', "print the nodes' logs")
    .addOption(
      new Option(
        '--chaos <duration>',
        'run real processes on loopback under real faults for so long',
      )
        .argParser(parseChaos)
        .conflicts(['runs', 'scenario', 'report', 'plant', 'jobs', 'verbose']),
    )
    .option('--json', 'print JSON')
    .action(async (flags: SimulateFlags) =>
      (await import('../../simulations/command/simulate.js')).simulate(flags),
    );
}

function within(low: number, high: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high) return Number(text);
    throw new InvalidArgumentError(`expected a whole number from ${low} to ${high}`);
  };
}

function parseChaos(text: string): number {
  const seconds = parseSeconds(/^\d+$/.test(text) ? `${text}s` : text);
  if (seconds <= CHAOS_SECONDS_MAX) return seconds;
  throw new InvalidArgumentError('a chaos run lasts an hour at most');
}
