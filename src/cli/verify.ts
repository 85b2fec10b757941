import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Verification, verifyStore } from '../node/verify.js';
import { openDataDirectory } from '../storage/data-directory.js';
import { LevelStore } from '../storage/level-store.js';
import type { Store } from '../storage/store.js';
import { repairDirectory, type RepairReport } from './repair.js';

export interface VerifyFlags {
  readonly json?: boolean;
  readonly repair?: boolean;
}

export async function verify(path: string, flags: VerifyFlags): Promise<void> {
  const { json = false, repair = false } = flags;
  if (repair) {
    printRepair(await repairDirectory(path), json);
    return;
  }
  const { store } = await openDataDirectory(path, { create: false });
  const found = await verifyWithScratch(store).finally(() => store.close());
  const { problems } = found;

  const lines = problems.map((problem) => `damaged: ${problem}`);
  if (lines.length === 0) lines.push(summaryOf(found));
  const report = json ? JSON.stringify({ ok: problems.length === 0, ...found }) : lines.join('\n');
  process.stdout.write(`${report}\n`);
  if (problems.length > 0) throw new Error(`${path} is damaged: ${problems[0] ?? ''}`);
}

function printRepair(report: RepairReport, json: boolean): void {
  const { verification, repaired, losses, isOrderKept, sitsOut, kept } = report;
  const lines = [
    ...repaired.map((problem) => `damaged: ${problem}`),
    ...losses.map((loss) => `lost: ${loss}`),
  ];
  if (sitsOut) lines.push('votes may be lost too, so as a voter it first sits out a decision');
  if (kept !== undefined) lines.push(`the old store is in ${kept}; delete it once all is back`);
  lines.push(`rebuilt; ${summaryOf(verification)}`);
  const repair = {
    damaged: repaired,
    lost: losses,
    order_kept: isOrderKept,
    sits_out: sitsOut,
    old_store: kept ?? null,
  };
  const text = json ? JSON.stringify({ ok: true, ...verification, repair }) : lines.join('\n');
  process.stdout.write(`${text}\n`);
}

function summaryOf({ blocks, changes, works, decisions, stranded }: Verification): string {
  const counts = `blocks ${blocks}, changes ${changes}, works ${works}, decisions ${decisions}`;
  return `ok: ${counts}${stranded === true ? '; more waits for blocks that were damaged' : ''}`;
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
