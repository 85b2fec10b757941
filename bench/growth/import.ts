// `xudanu import` on ten times as many files.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { overlapped } from '../../src/cli/library/overlap.js';
import { NodeProcess, xudanu } from '../drivers/node-process.js';
import { readText } from '../drivers/writer.js';
import { counted, type Report } from '../harness/figure.js';
import { isolated } from '../harness/isolated.js';
import { timed } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { sized } from '../harness/settings.js';
import { workText } from '../inputs/prose.js';
import { Bystander, slowEdits } from './bystander.js';
import { forBoth, growth, mapBoth } from './comparison.js';

const COUNTS = { usual: sized(10_000), large: sized(100_000) };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} files`);
const FILES_PER_FOLDER = 1000;
const CHECKED_WORKS = 1000;

interface Imported {
  readonly files: readonly { readonly path: string; readonly work_id: number }[];
}

export async function importing(report: Report): Promise<void> {
  const runs = await forBoth(COUNTS, importFiles);
  const perFile = mapBoth(runs, ({ microsecondsEach }) => microsecondsEach);
  report(growth('import, for each file', SIZES, perFile, 'µs'));
  report(slowEdits(`during the import of ${SIZES.usual}`, runs.usual.edits));
  report(slowEdits(`during the import of ${SIZES.large}`, runs.large.edits));
}

const importFiles = isolated(
  { module: import.meta.url, label: 'import-clients', isOurs: false },
  async (count: number) => {
    const folder = writeFiles(count);
    const node = await new NodeProcess(`import-${count}-node`).start();
    const bystander = await Bystander.at(node);
    const args = ['import', folder, '--data-dir', node.dataDir, '--json'];
    const command = timed(() => xudanu(`import-${count}-command`, args).output());
    const edits = await bystander.editsDuring(command);
    const { ms, result } = await command;

    await bystander.check();
    await check(node, JSON.parse(result) as Imported, count);
    await node.stop();
    return { microsecondsEach: (1000 * ms) / count, edits };
  },
);

function writeFiles(count: number): string {
  const root = scratchFolder();
  for (let index = 0; index < count; index++) {
    const folder = join(root, String(Math.floor(index / FILES_PER_FOLDER)));
    if (index % FILES_PER_FOLDER === 0) mkdirSync(folder);
    writeFileSync(join(folder, `${index}.txt`), workText(index));
  }
  return root;
}

async function check(node: NodeProcess, { files }: Imported, count: number): Promise<void> {
  const client = await node.connect();
  assert.equal(files.length, count);
  // One more is the bystander's.
  assert.equal((await client.call('server_stats')).work_count, count + 1);
  const step = Math.ceil(count / CHECKED_WORKS);
  const checked = files.filter((_, place) => place % step === 0);
  await overlapped(checked, async ({ path, work_id }) => {
    assert.equal(await readText(client, work_id), workText(Number(basename(path, '.txt'))));
  });
}
