import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { storeFolderIn } from '../../src/storage/data-directory.js';

/** All that LevelDB needs to open again, which leaves out its diary, `LOG`. */
const LEVELDB_FILE = /^(\d+\.(ldb|sst|log)|MANIFEST-\d+|CURRENT)$/;

export function levelDbBytes(dataDir: string): number {
  const folder = storeFolderIn(dataDir);
  const files = readdirSync(folder).filter((name) => LEVELDB_FILE.test(name));
  return files.reduce((bytes, name) => bytes + statSync(join(folder, name)).size, 0);
}
