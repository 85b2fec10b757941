// A repair builds a second store beside the first, which it only reads, and then swaps them.
import { cpSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  flushFolder,
  openDataDirectory,
  readNodeKey,
  REPAIRED_FOLDER,
  storeFolderIn,
} from './data-directory.js';
import { LevelStore } from './level-store.js';
import { DamageError } from './store.js';

const WORK_FOLDER = 'repair';

export class StoreReplacement {
  private readonly opened: LevelStore[] = [];

  private constructor(
    private readonly path: string,
    readonly secretKey: Uint8Array,
    readonly old: LevelStore,
    /** Why LevelDB could not open the store, if `old` is a copy that it has pieced together. */
    readonly whyMended: string | undefined,
  ) {}

  /** Clears up after a repair that was interrupted, and locks the directory. */
  static async begin(path: string): Promise<StoreReplacement> {
    if (existsSync(join(path, REPAIRED_FOLDER))) swap(path);
    try {
      const { store, secretKey } = await openDataDirectory(path, { create: false });
      emptyWorkFolder(path);
      return new StoreReplacement(path, secretKey, store, undefined);
    } catch (error) {
      if (!(error instanceof Error && error.cause instanceof DamageError)) throw error;
      const secretKey = readNodeKey(path);
      return new StoreReplacement(path, secretKey, await mendedCopy(path), error.cause.message);
    }
  }

  /** An empty store on the directory's own disk. */
  async newStore(name: string): Promise<LevelStore> {
    const folder = join(this.path, WORK_FOLDER, name);
    mkdirSync(folder, { mode: 0o700 });
    const store = await LevelStore.open(folder, { create: true });
    this.opened.push(store);
    return store;
  }

  /** Puts the new store of that name in place. Returns the folder that the old one is now in. */
  async commit(name: string): Promise<string | undefined> {
    for (const store of this.opened) await store.close();
    // From here on no node opens the directory, so the old store's lock can be let go.
    renameSync(join(this.path, WORK_FOLDER, name), join(this.path, REPAIRED_FOLDER));
    flushFolder(this.path);
    await this.old.close();
    return swap(this.path);
  }

  async close(): Promise<void> {
    for (const store of this.opened) await store.close();
    await this.old.close();
    rmSync(join(this.path, WORK_FOLDER), { recursive: true, force: true });
  }
}

function emptyWorkFolder(path: string): void {
  rmSync(join(path, WORK_FOLDER), { recursive: true, force: true });
  mkdirSync(join(path, WORK_FOLDER), { mode: 0o700 });
}

/** Mending can bring deleted values back, so no node must ever start from its result. */
async function mendedCopy(path: string): Promise<LevelStore> {
  emptyWorkFolder(path);
  const copy = join(path, WORK_FOLDER, 'mended');
  cpSync(storeFolderIn(path), copy, { recursive: true });
  return LevelStore.mend(copy);
}

/** It can be taken up again after any step. */
function swap(path: string): string | undefined {
  const store = storeFolderIn(path);
  let aside: string | undefined;
  if (existsSync(store)) {
    let number = 1;
    while (existsSync(`${store}.damaged-${number}`)) number++;
    aside = `${store}.damaged-${number}`;
    renameSync(store, aside);
  }
  renameSync(join(path, REPAIRED_FOLDER), store);
  flushFolder(path);
  return aside;
}
