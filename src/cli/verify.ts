import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Verification, verifyStore } from '../node/verify.js';
import { openDataDirectory } from '../storage/data-directory.js';
import { LevelStore } from '../storage/level-store.js';
import type { Store } from '../storage/store.js';

export async function verify(path: string, { json = false }: { json?: boolean }): Promise<void> {
  const { store } = await openDataDirectory(path, { create: false });
  const found = await verifyWithScratch(store).finally(() => store.close());
  const { blocks, changes, works, decisions, problems } = found;

  const lines = problems.map((problem) => `damaged: ${problem}`);
  const counts = `blocks ${blocks}, changes ${changes}, works ${works}, decisions ${decisions}`;
  if (lines.length === 0) lines.push(`ok: ${counts}`);
  const report = json ? JSON.stringify({ ok: problems.length === 0, ...found }) : lines.join('\n');
  process.stdout.write(`${report}\n`);
  if (problems.length > 0) throw new Error(`${path} is damaged: ${problems[0] ?? ''}`);
}

/** The replay goes to a disk, because a library can be far larger than memory. */
async function verifyWithScratch(store: Store): Promise<Verification> {
  const folder = await mkdtemp(join(tmpdir(), 'xudanu-verify-'));
  try {
    const scratch = await LevelStore.open(folder, { create: true });
    return await verifyStore(store, scratch).finally(() => scratch.close());
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
