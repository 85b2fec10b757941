import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Identity } from '../ledger/identity.js';
import { messageOf } from '../runtime/log.js';
import { BACKUP_MAGIC, type BackupHeader, BackupReader } from '../storage/backup-file.js';
import { flushFolder } from '../storage/data-directory.js';
import { DamageError } from '../storage/store.js';
import { backupOf } from './backup-source.js';
import type { TargetFlags } from './remote-node.js';
import { inMiB, Transfer } from './transfer.js';

export interface BackupFlags extends TargetFlags {
  readonly json?: boolean;
}

export async function backup(file: string, flags: BackupFlags): Promise<void> {
  const transfer = new Transfer('backed up');
  let header: BackupHeader;
  try {
    await checkReplaceable(file);
    header = await save(file, transfer.watch(backupOf(flags, transfer.signal)));
  } catch (error) {
    const advice = error instanceof DamageError ? '; run xudanu verify --repair' : '';
    throw new Error(`cannot back up to ${file}: ${messageOf(error)}${advice}`, { cause: error });
  } finally {
    transfer.end();
  }
  const { bytes } = transfer;
  const node_id = new Identity(header.secretKey).id;
  const time = new Date(header.time).toISOString();
  const text = `backed up node ${node_id} to ${file} (${inMiB(bytes)}); it holds the node's keys`;
  const report = flags.json === true ? JSON.stringify({ node_id, time, bytes }) : text;
  process.stdout.write(`${report}\n`);
}

/** So that a slip of the hand costs no other file, while a nightly job can keep one name. */
async function checkReplaceable(file: string): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (found === undefined) return;
  if (found.isFile()) {
    const handle = await open(file);
    const start = Buffer.alloc(BACKUP_MAGIC.length);
    await handle.read(start).finally(() => handle.close());
    if (found.size === 0 || start.equals(BACKUP_MAGIC)) return;
  }
  throw new Error('it exists, and is not a backup');
}

/** The file gets its name only once it is whole, checked and on the disk. */
async function save(file: string, parts: AsyncGenerator<Uint8Array>): Promise<BackupHeader> {
  const partial = `${file}.${randomBytes(4).toString('hex')}.partial`;
  const handle = await open(partial, 'wx', 0o600);
  try {
    const header = await copyChecked(parts, handle).finally(() => handle.close());
    await rename(partial, file);
    flushFolder(dirname(resolve(file)));
    return header;
  } finally {
    await parts.return(undefined);
    await rm(partial, { force: true });
  }
}

async function copyChecked(
  parts: AsyncIterable<Uint8Array>,
  handle: FileHandle,
): Promise<BackupHeader> {
  async function* written(): AsyncIterable<Uint8Array> {
    for await (const part of parts) {
      await handle.writeFile(part);
      yield part;
    }
  }
  const reader = new BackupReader(written());
  const header = await reader.header();
  const entries = reader.entries();
  while ((await entries.next()).done !== true);
  await handle.sync();
  return header;
}
