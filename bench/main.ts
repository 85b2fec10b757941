// Runs the benchmarks that are named on the command line, or all of them.
import { governance } from './governance.js';
import { history } from './history.js';
import { hypertext } from './hypertext.js';
import type { Figure } from './measure.js';
import { merge } from './merge.js';
import { paper } from './paper.js';
import { web } from './web.js';

const BENCHMARKS: Readonly<Record<string, () => Promise<Figure[]>>> = {
  history,
  paper,
  merge,
  hypertext,
  governance,
  web,
};

const named = process.argv.slice(2);
const unknown = named.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  const known = Object.keys(BENCHMARKS).join(', ');
  process.stderr.write(`error: no benchmark is called ${unknown}; there are ${known}\n`);
  process.exit(1);
}

for (const [name, run] of Object.entries(BENCHMARKS)) {
  if (named.length > 0 && !named.includes(name)) continue;
  for (const { what, value, unit } of await run()) {
    const figure = value.toLocaleString('en', { maximumSignificantDigits: 3 });
    process.stdout.write(`${name.padEnd(12)}${what.padEnd(56)}${figure.padStart(9)} ${unit}\n`);
  }
}
