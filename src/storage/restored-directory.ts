// Makes a data directory that appears whole or not at all.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  DataDirectoryError,
  flushFolder,
  FORMAT_FILE,
  isClutter,
  type Secrets,
  storeFolderIn,
  writeIdentity,
} from './data-directory.js';
import { LevelStore } from './level-store.js';
import type { Store } from './store.js';

/**
 * It lies inside the directory, which may be a mount point. No node starts while it is there and
 * the format file is not, so a restore that was killed cannot pass for a new node.
 */
const STAGING_FOLDER = 'unfinished-restore';

/** `path` must be absent or empty. If `fill` fails, it is left as it was. */
export async function restoreDirectory(
  path: string,
  secrets: Secrets,
  fill: (store: Store) => Promise<void>,
): Promise<void> {
  checkVacant(path);
  const firstMade = mkdirSync(resolve(path), { recursive: true, mode: 0o700 });
  const staging = join(path, STAGING_FOLDER);
  // This fails for the second of two restores.
  mkdirSync(staging, { mode: 0o700 });
  try {
    mkdirSync(storeFolderIn(staging), { mode: 0o700 });
    const store = await LevelStore.open(storeFolderIn(staging), { create: true });
    await fill(store).finally(() => store.close());
    writeIdentity(staging, secrets);
    checkVacant(path, STAGING_FOLDER);
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    if (firstMade !== undefined) removeEmptyFolders(resolve(path), firstMade);
    throw error;
  }
  moveUp(staging, path);
}

function checkVacant(path: string, ours?: string): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory()) throw new DataDirectoryError(`${path} is not a directory`);
  const names = readdirSync(path).filter((name) => name !== ours && !isClutter(name));
  if (names.length === 0) return;
  const why = names.includes(STAGING_FOLDER)
    ? 'holds an unfinished restore; if that has stopped, empty the directory and try again'
    : 'is not empty, and a restore overwrites nothing';
  throw new DataDirectoryError(`${path} ${why}`);
}

function moveUp(staging: string, path: string): void {
  const others = readdirSync(staging).filter((name) => name !== FORMAT_FILE);
  for (const name of [...others, FORMAT_FILE]) {
    renameSync(join(staging, name), join(path, name));
    flushFolder(path);
  }
  rmdirSync(staging);
  flushFolder(dirname(resolve(path)));
}

function removeEmptyFolders(innermost: string, outermost: string): void {
  for (let at = innermost; at.length >= outermost.length; at = dirname(at)) {
    if (readdirSync(at).length > 0) return;
    rmdirSync(at);
  }
}
