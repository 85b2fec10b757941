import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Identity, type NodeId } from '../ledger/identity.js';
import {
  adoptNextKey,
  newSecretKey,
  openDataDirectory,
  readNextKey,
  readToken,
  tokenFileIn,
  writeNextKey,
  writeSecret,
} from '../storage/data-directory.js';
import { LevelStore } from '../storage/level-store.js';
import { MemoryStore } from '../storage/memory-store.js';
import { DiskFullError, type Store } from '../storage/store.js';
import { DiskWatch } from './disk-watch.js';

const TOKEN_BYTES = 32;

/** Where a running node keeps its store and its secrets: a data directory, or memory. */
export class Home {
  private next: Uint8Array | undefined;
  private readonly watch: DiskWatch | undefined;

  private constructor(
    readonly store: Store,
    public secretKey: Uint8Array,
    /** Where commands find the node. Without a data directory it holds the token, and no more. */
    readonly folder: string | undefined,
    readonly isDurable: boolean,
  ) {
    if (folder !== undefined && isDurable) this.next = readNextKey(folder);
    if (store instanceof LevelStore) this.watch = new DiskWatch(store);
  }

  static async open(dataDir: string | undefined): Promise<Home> {
    if (dataDir === undefined)
      return new Home(new MemoryStore(), newSecretKey(), tokenFolder(), false);
    const { store, secretKey } = await openDataDirectory(dataDir, { create: true });
    try {
      return new Home(store, secretKey, resolve(dataDir), true);
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  token(): string | undefined {
    return this.folder && readToken(tokenFileIn(this.folder));
  }

  nextKey(): Uint8Array {
    if (this.next !== undefined) return this.next;
    const next = newSecretKey();
    if (this.folder !== undefined && this.isDurable) writeNextKey(this.folder, next);
    return (this.next = next);
  }

  /** False if the key was changed by someone else who held it, or by a later copy of this node. */
  holdsNextKey(successor: NodeId): boolean {
    return this.next !== undefined && new Identity(this.next).id === successor;
  }

  adoptNextKey(): void {
    this.secretKey = this.nextKey();
    if (this.folder !== undefined && this.isDurable) adoptNextKey(this.folder);
    this.next = undefined;
  }

  /** Resolves once a store that ran out of space is worth reopening. */
  async roomReturned(): Promise<void> {
    await this.watch?.roomReturned();
  }

  /** False if the room has gone again. The store is then closed until a later call succeeds. */
  async reopenStore(): Promise<boolean> {
    try {
      if (this.store instanceof LevelStore) await this.store.reopen();
      return true;
    } catch (error) {
      if (error instanceof DiskFullError) return false;
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.watch?.stop();
    if (this.folder !== undefined && !this.isDurable)
      rmSync(this.folder, { recursive: true, force: true });
    await this.store.close();
  }
}

/** A node in memory can do without an operator, so it runs even where nothing may be written. */
function tokenFolder(): string | undefined {
  try {
    const folder = mkdtempSync(join(tmpdir(), 'xudanu-'));
    writeSecret(tokenFileIn(folder), randomBytes(TOKEN_BYTES));
    return folder;
  } catch {
    return undefined;
  }
}
