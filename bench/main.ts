// Runs the benchmarks that are named on the command line, or all but the long ones.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { type Benchmark, BENCHMARKS } from './benchmarks.js';
import { conditions } from './harness/conditions.js';
import { judged, type JudgedFigure, type Report } from './harness/figure.js';
import { timed } from './harness/measure.js';
import { publishSettings } from './harness/settings.js';
import { type Ending, supervise } from './harness/supervisor.js';
import { footing, heading, row } from './harness/table.js';

const EXIT_INTERRUPTED = 130;

interface Flags {
  readonly json?: true;
  readonly list?: true;
  readonly quick?: true;
  readonly profile?: string;
}

type Outcome = Ending & {
  readonly name: string;
  readonly seconds: number;
  readonly figures: readonly JudgedFigure[];
};

const command = new Command('npm run bench --')
  .description('Exits with 1 if a benchmark fails. A missed goal is no failure.')
  .argument('[names...]', 'benchmarks, or parts of their names')
  .option('--json', 'print one JSON document at the end')
  .option('--list', 'list the benchmarks')
  .option('--quick', 'check the benchmarks themselves, at a twentieth of the size')
  .option('--profile <dir>', 'write a CPU profile of each of our own processes there')
  .parse();
const flags = command.opts<Flags>();
const interruption = new AbortController();

function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

function printUnlessJson(line: string): void {
  if (flags.json === undefined) print(line);
}

function matching(word: string): Benchmark[] {
  const found = BENCHMARKS.filter(({ name, isLong }) =>
    isLong ? name === word : name.includes(word),
  );
  if (found.length === 0) command.error(`error: no benchmark matches "${word}"; see --list`);
  return found;
}

async function runOne({ name, about }: Benchmark): Promise<Outcome> {
  printUnlessJson(`\n${name}${flags.quick ? ' (quick)' : ''}: ${about}`);
  const figures: JudgedFigure[] = [];
  const report: Report = (given) => {
    const figure = judged(given);
    figures.push(figure);
    printUnlessJson(row(figure));
  };
  const { ms, result: ending } = await timed(() => supervise(name, report, interruption.signal));
  printUnlessJson(footing(ending, ms / 1000));
  return { name, ...ending, seconds: ms / 1000, figures };
}

async function runAll(benchmarks: Iterable<Benchmark>): Promise<void> {
  // npm starts scripts in the package's folder, and says where the user was.
  const profileFolder = flags.profile && resolve(process.env.INIT_CWD ?? '', flags.profile);
  if (profileFolder !== undefined) mkdirSync(profileFolder, { recursive: true });
  publishSettings({ isQuick: flags.quick === true, profileFolder });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => interruption.abort());
  }
  process.stdout.on('error', () => interruption.abort());

  const runConditions = conditions();
  printUnlessJson(heading(runConditions));
  const outcomes: Outcome[] = [];
  for (const benchmark of benchmarks) {
    if (!interruption.signal.aborted) outcomes.push(await runOne(benchmark));
  }
  if (flags.json) print(JSON.stringify({ ...runConditions, benchmarks: outcomes }, undefined, 2));
  if (interruption.signal.aborted) process.exitCode = EXIT_INTERRUPTED;
  else if (outcomes.some(({ state }) => state === 'failed')) process.exitCode = 1;
}

if (flags.list) {
  for (const { name, about } of BENCHMARKS) print(`${name.padEnd(12)}${about}`);
} else {
  // Every name has the empty word in it.
  await runAll(new Set((command.args.length > 0 ? command.args : ['']).flatMap(matching)));
}
