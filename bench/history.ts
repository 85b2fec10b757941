// Whether a long history makes an edit, or start-up, any slower.
import assert from 'node:assert/strict';
import { BenchNode, inScratchFolder } from './bench-node.js';
import { type Figure, median, medianOf, millisecondsOf } from './measure.js';
import { Typist } from './typist.js';

const REVISIONS = 250_000;
const LENGTH = 1_000_000;
const BURST = 2000;
const ROUNDS = 15;
const STARTS = 7;

export async function history(): Promise<Figure[]> {
  const emptyStart = await inScratchFolder(startUpMs);
  return inScratchFolder(async (folder) => {
    const bench = await BenchNode.start(folder);
    const id = bench.create('a line of text here\n'.repeat(LENGTH / 20));
    const typist = new Typist(LENGTH);
    await bench.edit(id, typist.patches(REVISIONS));
    await bench.indexed();
    const edits = await editCosts(bench, id, typist);
    const text = bench.node.reader.text(id);
    assert.equal(text.length, typist.length);
    await bench.stop();

    return [
      ...edits,
      { what: 'start-up, empty', value: emptyStart, unit: 'ms' },
      { what: 'start-up, with that work', value: await startUpMs(folder), unit: 'ms' },
      { what: 'first read of that work', value: await firstReadMs(folder, id, text), unit: 'ms' },
    ];
  });
}

/** Takes turns between the two, so that both see the same machine. */
async function editCosts(bench: BenchNode, id: number, typist: Typist): Promise<Figure[]> {
  const microsecondsEach = async (work: number, by: Typist): Promise<number> => {
    const patches = by.patches(BURST);
    return (1000 * (await millisecondsOf(() => bench.edit(work, patches)))) / BURST;
  };
  const inNew: number[] = [];
  const inOld: number[] = [];
  while (inOld.length < ROUNDS) {
    inNew.push(await microsecondsEach(bench.create(''), new Typist(0)));
    inOld.push(await microsecondsEach(id, typist));
  }
  return [
    { what: 'an edit of a new work', value: median(inNew), unit: 'µs' },
    { what: 'an edit of 1 MB with 250,000 revisions', value: median(inOld), unit: 'µs' },
  ];
}

function startUpMs(folder: string): Promise<number> {
  return medianOf(STARTS, async () => {
    const start = performance.now();
    const bench = await BenchNode.start(folder);
    const elapsed = performance.now() - start;
    await bench.stop();
    return elapsed;
  });
}

export function firstReadMs(folder: string, id: number, expected: string): Promise<number> {
  return medianOf(STARTS, async () => {
    const bench = await BenchNode.start(folder);
    const elapsed = await millisecondsOf(() => assert(bench.node.reader.text(id) === expected));
    await bench.stop();
    return elapsed;
  });
}
