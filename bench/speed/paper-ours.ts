// Our samples of the paper.
import assert from 'node:assert/strict';
import type { Assertion } from '../../src/content/assertions.js';
import { draftCreation, draftEdit } from '../../src/content/drafting.js';
import { editionOf } from '../../src/content/edition.js';
import { Work } from '../../src/content/work.js';
import { present } from '../../src/runtime/invariant.js';
import { BenchNode } from '../drivers/bench-node.js';
import { levelDbBytes } from '../drivers/leveldb-bytes.js';
import { isolated } from '../harness/isolated.js';
import { millisecondsOf, timed } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import type { Trace } from '../inputs/traces.js';
import type { Opening } from './paper-peers.js';

const OURS = { module: import.meta.url, isOurs: true };

export interface StoredPaper {
  readonly ms: number;
  readonly folder: string;
  readonly id: number;
  readonly bytes: { readonly files: number; readonly ledger: number; readonly indexes: number };
}

/** Gives the milliseconds for the whole trace. */
export const replayOnWeave = isolated(
  { ...OURS, label: 'paper-weave' },
  async ({ patches, endContent }: Trace) => {
    // Hashes are asked for only to tell twins apart, and one writer makes none.
    const work = new Work(String);
    let counter = 0;
    const revise = (parents: readonly number[], assertions: readonly Assertion[]): void =>
      work.apply({ writer: 1, counter: counter++ }, present(work.check(parents, assertions)));
    revise([], draftCreation(editionOf('')));

    const ms = await millisecondsOf(() => {
      for (const [start, deleted, inserted] of patches) {
        const view = work.view();
        revise(view.heads, draftEdit(view, [{ start, deleted, inserted }]));
      }
    });
    assert(work.view().text() === endContent, 'the weave has the wrong text');
    return ms;
  },
);

export const replayOnNode = isolated(
  { ...OURS, label: 'paper-node' },
  async ({ patches, endContent }: Trace): Promise<StoredPaper> => {
    const folder = scratchFolder();
    const bench = await BenchNode.start(folder);
    const id = bench.create('');
    const ms = await millisecondsOf(() => bench.edit(id, patches));
    assert(bench.node.reader.text(id) === endContent, 'the node has the wrong text');
    assert.equal(bench.node.reader.lastRevision(id), patches.length);

    await bench.indexed();
    await bench.node.stop();
    await bench.store.compact('');
    const [ledger, indexes] = [await bench.bytesUnder('ledger/'), await bench.bytesUnder('index/')];
    await bench.store.close();
    return { ms, folder, id, bytes: { files: levelDbBytes(folder), ledger, indexes } };
  },
);

export const openOnNode = isolated(
  { ...OURS, label: 'paper-open' },
  async ({ folder, id }: StoredPaper, middle: number): Promise<Opening> => {
    const bench = await BenchNode.start(folder);
    const { reader } = bench.node;
    const end = await timed(() => reader.text(id));
    const past = await timed(() => present(reader.editionAtRevision(id, middle)).text);
    await bench.stop();
    return { end, middle: past };
  },
);
