import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { markVotesLost } from '../federation/records.js';
import { Identity } from '../ledger/identity.js';
import { MiB } from '../runtime/limits.js';
import { messageOf } from '../runtime/log.js';
import { type BackupHeader, BackupReader } from '../storage/backup-file.js';
import { BulkWriter } from '../storage/bulk-writer.js';
import { restoreDirectory } from '../storage/restored-directory.js';
import { Transfer } from './transfer.js';

export async function restore(
  file: string,
  path: string,
  { json = false }: { json?: boolean },
): Promise<void> {
  const header = await unpack(file, path).catch((error: unknown) => {
    throw new Error(`cannot restore ${file}: ${messageOf(error)}`, { cause: error });
  });
  const node_id = new Identity(header.secretKey).id;
  const time = new Date(header.time).toISOString();
  const text = `restored node ${node_id} to ${path}, as it was at ${time}; never run two copies of it`;
  process.stdout.write(`${json ? JSON.stringify({ node_id, time }) : text}\n`);
}

async function unpack(file: string, path: string): Promise<BackupHeader> {
  const transfer = new Transfer('restored', (await stat(file)).size);
  const input = createReadStream(file, { highWaterMark: MiB });
  try {
    const reader = new BackupReader(transfer.watch(input));
    const header = await reader.header();
    await restoreDirectory(path, header, async (store) => {
      const writer = new BulkWriter(store);
      for await (const [key, value] of reader.entries()) await writer.put(key, value);
      await writer.flush();
      await markVotesLost(store);
    });
    return header;
  } finally {
    input.destroy();
    transfer.end();
  }
}
