import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { BackupError, BackupReader, encodeBackup } from '../../src/storage/backup-file.js';
import { openDataDirectory } from '../../src/storage/data-directory.js';
import { restoreDirectory } from '../../src/storage/restored-directory.js';
import { Cluster } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';

const header = {
  time: 1,
  secretKey: new Uint8Array(32).fill(1),
  nextKey: undefined,
  token: 'token',
};
const entries = [
  ['a', Buffer.from('first')],
  ['b', Buffer.alloc(0)],
];

async function read(...parts) {
  const reader = new BackupReader(ReadableStream.from(parts));
  const found = { header: await reader.header(), entries: [] };
  for await (const entry of reader.entries()) found.entries.push(entry);
  return found;
}

describe('a backup file', () => {
  it('reads back however it is cut, and not with any byte changed, lost or added', async () => {
    const file = await buffer(encodeBackup(header, entries));
    expect(await read(...Array.from(file, (byte) => Buffer.of(byte)))).toEqual({ header, entries });
    await expect(read(file, Buffer.of(0))).rejects.toThrow('bytes follow its end');
    for (let at = 0; at < file.length; at++) {
      await expect(read(file.subarray(0, at))).rejects.toThrow(BackupError);
      await expect(read(Buffer.from(file).fill(file[at] ^ 1, at, at + 1))).rejects.toThrow(
        BackupError,
      );
    }
  });

  it('is refused if it or its store is of a later version', async () => {
    const file = (await buffer(encodeBackup(header, entries))).toString('latin1');
    for (const later of [file.replace('\0\0\0\x01', '\0\0\0\x02'), file.replace(':1,', ':2,')]) {
      await expect(read(Buffer.from(later, 'latin1'))).rejects.toThrow('version 2, newer');
    }
  });

  it('is made no faster than it is read', async () => {
    let taken = 0;
    function* endless() {
      for (;;) yield [`key ${taken++}`, Buffer.alloc(100_000)];
    }
    await encodeBackup(header, endless()).next();
    expect(taken).toBe(3);
  });

  it('holds the next key only while a rotation is under way', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const nextKey = async () => (await read(await buffer(a.node.backup('token')))).header.nextKey;
    expect(await nextKey()).toBeUndefined();
    await b.node.stop();
    await cluster.finish(a.node.operator.rotateKey());
    expect(await nextKey()).toEqual(new Uint8Array(cluster.secretKeyOf('a+')));
  });
});

describe('a directory that is being restored', () => {
  it('cannot be started, and is gone with its new parents if that fails', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'new', 'data');
    const restoring = restoreDirectory(path, header, async () => {
      await expect(restoreDirectory(path, header, undefined)).rejects.toThrow('unfinished restore');
      await openDataDirectory(path, { create: true });
    });
    await expect(restoring).rejects.toThrow('it holds "unfinished-restore"');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('may be a mount point, and must hold nothing else', async () => {
    const path = scratchFolder();
    mkdirSync(join(path, 'lost+found'));
    await restoreDirectory(path, header, async () => {});
    expect(existsSync(join(path, 'format.json'))).toBe(true);
    const other = scratchFolder();
    writeFileSync(join(other, 'notes'), '');
    await expect(restoreDirectory(other, header, undefined)).rejects.toThrow('overwrites nothing');
    expect(readdirSync(other)).toEqual(['notes']);
  });
});
