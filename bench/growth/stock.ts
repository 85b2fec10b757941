// Makes data directories, fully indexed, by calling a node directly, which is quickest.
import assert from 'node:assert/strict';
import { BenchNode } from '../drivers/bench-node.js';
import { isolated } from '../harness/isolated.js';
import { scratchFolder } from '../harness/scratch.js';
import { textAfter } from '../inputs/patch.js';
import { PASSAGE_LENGTH, prose, WORK_LENGTH } from '../inputs/prose.js';
import { rewriting } from '../inputs/rewriting.js';

const OURS = { module: import.meta.url, isOurs: true };
/** With a large work and its partner, they fill one page of the list. */
const SMALL_WORKS = 98;

export interface Expected {
  readonly id: number;
  readonly text: string;
  readonly revision: number;
  /** The one other work that shares a passage with it. */
  readonly partner: number | undefined;
}

export interface Stock {
  readonly dataDir: string;
  /** Of the generated works, in their order. */
  readonly ids: readonly number[];
  readonly others: readonly Expected[];
}

export const stockWorks = isolated(
  { ...OURS, label: 'stock-works' },
  async (count: number): Promise<Stock> => {
    const dataDir = scratchFolder();
    const bench = await BenchNode.start(dataDir);
    const ids = await bench.stock(count);
    await bench.indexed();
    await bench.stop();
    return { dataDir, ids, others: [] };
  },
);

/** The large work is the first of the `others`. */
export const stockLargeWork = isolated(
  { ...OURS, label: 'stock-large-work' },
  async (length: number, revisions: number): Promise<Stock> => {
    const dataDir = scratchFolder();
    const bench = await BenchNode.start(dataDir);
    const ids = await bench.stock(SMALL_WORKS);
    const start = `A large work\n${prose('large', length)}`.slice(0, length);
    const patches = rewriting(length, revisions);
    const id = bench.create(start);
    await bench.edit(id, patches);
    const text = textAfter(patches, start);
    assert(bench.node.reader.text(id) === text, 'the large work has the wrong text');

    const quoting = prose('partner', WORK_LENGTH - PASSAGE_LENGTH) + text.slice(-PASSAGE_LENGTH);
    const partner = bench.create(quoting);
    await bench.indexed();
    await bench.stop();
    const others = [
      { id, text, revision: revisions, partner },
      { id: partner, text: quoting, revision: 0, partner: id },
    ];
    return { dataDir, ids, others };
  },
);
