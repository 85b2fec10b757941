// Runs the targets of test/fuzz for many rounds: [--seed <n>] [--rounds <n>] [part of a name]
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const VITEST = fileURLToPath(new URL('../node_modules/vitest/vitest.mjs', import.meta.url));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: String(randomInt(2 ** 31)) },
    rounds: { type: 'string', default: '50' },
  },
});
const { seed, rounds } = values;
if (!/^\d{1,15}$/.test(seed) || !/^[1-9]\d*$/.test(rounds)) {
  process.stderr.write('error: --seed and --rounds take whole numbers, --rounds from 1\n');
  process.exit(1);
}

process.stdout.write(`Fuzzing ${rounds} rounds from seed ${seed}\n`);
const only = positionals.length > 0 ? ['--testNamePattern', positionals.join(' ')] : [];
const { status } = spawnSync(process.execPath, [VITEST, 'run', 'test/fuzz', ...only], {
  env: { ...process.env, XUDANU_SEED: seed, XUDANU_RUNS_FACTOR: rounds },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
