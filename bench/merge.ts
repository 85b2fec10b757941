// Whether merging two long branches takes time in proportion to their edits.
import assert from 'node:assert/strict';
import { BenchNode, inScratchFolder, type Patch } from './bench-node.js';
import { type Figure, median, millisecondsOf } from './measure.js';

const SIZES = [1000, 10_000];
const RUNS = 5;
const LINE = 'left right\n';

/** Each side replaces one word in each line, from the last line up. */
const CASES = {
  apart: { words: [0, 5], merged: 'AAAA BBBBt\n', conflictsPerLine: 0 },
  colliding: { words: [0, 0], merged: 'AAAA right\n', conflictsPerLine: 1 },
} as const;

type Case = (typeof CASES)[keyof typeof CASES];

export async function merge(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [name, example] of Object.entries(CASES)) {
    for (const size of SIZES) {
      const runs: Map<string, number>[] = [];
      while (runs.length < RUNS) runs.push(await inScratchFolder((at) => run(at, example, size)));
      for (const step of runs[0]?.keys() ?? []) {
        const value = median(runs.map((times) => times.get(step) ?? NaN));
        figures.push({ what: `2 x ${size} ${name}: ${step}`, value, unit: 'ms' });
      }
    }
  }
  return figures;
}

async function run(folder: string, example: Case, size: number): Promise<Map<string, number>> {
  const bench = await BenchNode.start(folder);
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
