// Who can read the files that hold secrets.
import { chmodSync, statSync } from 'node:fs';
import { type Log, messageOf } from '../runtime/log.js';
import { secretFilesIn, storeFolderIn } from '../storage/data-directory.js';

const OTHERS = 0o007;
const GROUP_AND_OTHERS = 0o077;

/** A copy, an archive or a checkout may have loosened what was written as 0600. */
export function keepSecretsPrivate(dataDir: string, log: Log): void {
  for (const file of secretFilesIn(dataDir)) {
    if (tighten(file, 0o600, log)) log.warn({}, `${file} was open to other users; it is now 0600`);
  }
  // It holds restricted works, and a data directory that the operator made may be open.
  tighten(storeFolderIn(dataDir), 0o700, log);
}

export function isOpenToAll(file: string): boolean {
  return (modeOf(file) & OTHERS) !== 0;
}

/** Whether it changed the mode. */
function tighten(path: string, mode: number, log: Log): boolean {
  if ((modeOf(path) & GROUP_AND_OTHERS) === 0) return false;
  try {
    chmodSync(path, mode);
    return true;
  } catch (error) {
    log.warn({ cause: messageOf(error) }, `${path} is open to other users, and stays so`);
    return false;
  }
}

function modeOf(path: string): number {
  // Windows has no such modes, and reports every file as open.
  if (process.platform === 'win32') return 0;
  return statSync(path, { throwIfNoEntry: false })?.mode ?? 0;
}
