// Whether merging two long branches takes time in proportion to their edits.
import assert from 'node:assert/strict';
import { BenchNode } from '../drivers/bench-node.js';
import { counted, type Report } from '../harness/figure.js';
import { median, millisecondsOf, samplesOf } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { repeats, sized } from '../harness/settings.js';
import type { Patch } from '../inputs/patch.js';

const SIZES = [sized(1000), sized(10_000)];
const RUNS = repeats(5);
const LINE = 'left right\n';

/** Each side replaces one word in each line, from the last line up. */
const CASES = {
  apart: { words: [0, 5], merged: 'AAAA BBBBt\n', conflictsPerLine: 0 },
  colliding: { words: [0, 0], merged: 'AAAA right\n', conflictsPerLine: 1 },
} as const;

type Case = (typeof CASES)[keyof typeof CASES];

export async function merge(report: Report): Promise<void> {
  for (const [name, example] of Object.entries(CASES)) {
    for (const size of SIZES) {
      const runs = await samplesOf(RUNS, () => run(example, size));
      for (const step of runs[0]?.keys() ?? []) {
        const value = median(runs.map((times) => times.get(step) ?? NaN));
        report({ what: `2 x ${counted(size)} ${name}: ${step}`, value, unit: 'ms' });
      }
    }
  }
}

async function run(example: Case, size: number): Promise<Map<string, number>> {
  const bench = await BenchNode.start(scratchFolder());
  const { reader } = bench.node;
  const id = bench.create(LINE.repeat(size));
  const base = reader.version(id);
  const branch = (column: number, word: string): Patch[] =>
    Array.from({ length: size }, (_, at) => [(size - 1 - at) * LINE.length + column, 4, word]);
  const times = new Map<string, number>();
  const time = async (step: string, work: () => unknown): Promise<void> => {
    times.set(step, await millisecondsOf(work));
  };

  await bench.editFrom(id, base, branch(example.words[0], 'AAAA'));
  await time('take the second branch', () =>
    bench.editFrom(id, base, branch(example.words[1], 'BBBB')),
  );
  await time('read text and conflicts', () => {
    assert(reader.text(id) === example.merged.repeat(size));
    assert.equal(reader.conflicts(id, 0, Infinity).length, size * example.conflictsPerLine);
  });
  await time('make the next edit', () => bench.edit(id, [[0, 0, '\n']]));
  if (example.conflictsPerLine > 0) {
    await time('resolve each in turn', () => bench.resolveAll(id, 'BBBB'));
    assert(reader.text(id) === `\n${'BBBB right\n'.repeat(size)}`);
  }
  await bench.stop();
  return times;
}
