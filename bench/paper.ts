// A real paper, keystroke by keystroke: how fast it is taken, and how much room it needs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { BenchNode, inScratchFolder, type Patch } from './bench-node.js';
import { firstReadMs } from './history.js';
import { type Figure, millisecondsOf } from './measure.js';

interface Trace {
  readonly endContent: string;
  readonly txns: readonly { readonly patches: readonly Patch[] }[];
}

export async function paper(): Promise<Figure[]> {
  const traces = process.env.XUDANU_TRACES;
  if (traces === undefined) {
    process.stderr.write('paper: skipped; set XUDANU_TRACES to the folder of editing traces\n');
    return [];
  }
  const json = gunzipSync(readFileSync(join(traces, 'automerge-paper.json.gz'))).toString();
  const { endContent, txns } = JSON.parse(json) as Trace;
  const patches = txns.flatMap((txn) => txn.patches);

  return inScratchFolder(async (folder) => {
    const bench = await BenchNode.start(folder);
    const id = bench.create('');
    const seconds = (await millisecondsOf(() => bench.edit(id, patches))) / 1000;
    await bench.indexed();
    const [ledger, indexes] = [await bench.bytesUnder('ledger/'), await bench.bytesUnder('index/')];
    await bench.stop();
    return [
      { what: 'edits, signed and flushed', value: patches.length / seconds, unit: 'a second' },
      { what: 'its ledger', value: ledger / 1000, unit: 'kB' },
      { what: 'its indexes', value: indexes / 1000, unit: 'kB' },
      { what: 'first read', value: await firstReadMs(folder, id, endContent), unit: 'ms' },
    ];
  });
}
