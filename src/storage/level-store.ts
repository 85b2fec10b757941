import { crc32 } from 'node:zlib';
import { type BatchOperation, Level } from 'level';
import { KiB } from '../runtime/limits.js';
import { messageOf } from '../runtime/log.js';
import { DiskSpace } from './disk-space.js';
import {
  type Batch,
  DamageError,
  DiskFullError,
  type KeyRange,
  type Store,
  type StoreEntry,
} from './store.js';

const CHECKSUM_BYTES = 4;
/** On average, in one batch. */
const LARGE_VALUE_BYTES = 8 * KiB;
/** LevelDB maps each open table, of 2 MiB, into memory. This is the least that it takes. */
const OPEN_FILES_MAX = 74;
const AFTER_EVERY_KEY = '\x7f';
/** LevelDB gives the system's words for ENOSPC, EDQUOT and EFBIG, and not their codes. */
const OUT_OF_SPACE = /no space left|not enough space|quota exceeded|file too large/i;
/** How LevelDB says that its list of files is gone. */
const LOST_MANIFEST = /does not exist \(create_if_missing|MANIFEST-\d+: No such file/;

/** `Level` has this in Node, and its types leave it out because browsers do not. */
interface Compacting {
  compactRange(start: string, end: string): Promise<void>;
}

/** Likewise. */
interface Repairing {
  repair(location: string): Promise<void>;
}

/** With no value, it deletes the key. */
type Stored = readonly [key: string, value: Buffer | undefined];

export class StoreLockedError extends Error {
  override readonly name = 'StoreLockedError';
}

/**
 * LevelDB, with every write flushed. The binding does not check LevelDB's own checksums on reads,
 * so each value carries one of ours, over its key too.
 */
export class LevelStore implements Store {
  readonly space: DiskSpace;
  /** The latest write. Each waits for the last, so that none can follow one that fails. */
  private writing: Promise<unknown> = Promise.resolve();
  private failure: Error | undefined;

  private constructor(private readonly db: Level<string, Buffer>) {
    this.space = new DiskSpace(db.location);
  }

  static async open(path: string, { create }: { create: boolean }): Promise<LevelStore> {
    const db = new Level<string, Buffer>(path, {
      keyEncoding: 'utf8',
      valueEncoding: 'buffer',
      createIfMissing: create,
      maxOpenFiles: OPEN_FILES_MAX,
    });
    const store = new LevelStore(db);
    await store.openWithReserve();
    return store;
  }

  /** Opens a store whose list of files is damaged, from the files that are there. It changes them. */
  static async mend(path: string): Promise<LevelStore> {
    await (Level as unknown as Repairing).repair(path);
    const store = await LevelStore.open(path, { create: false });
    // Until its files are merged, a lookup can find an older value before a newer one.
    await store.compact('');
    return store;
  }

  /** Whether a write has failed. It can then be read, and not written until it is reopened. */
  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** If it rejects, the store is closed, and may be reopened later. */
  async reopen(): Promise<void> {
    await this.close();
    await this.openWithReserve();
    this.failure = undefined;
  }

  get(key: string): Uint8Array | undefined {
    let stored: Buffer | undefined;
    try {
      stored = this.db.getSync(key);
    } catch (error) {
      throw asDamage(error, key);
    }
    return stored === undefined ? undefined : checked(key, stored);
  }

  scan(range: KeyRange): AsyncIterable<StoreEntry> {
    // The iterator takes its snapshot now, and not when the generator first runs.
    const entries = this.db.iterator(boundsOf(range));
    return readEach(entries, range, ([key, stored]): StoreEntry => [key, checked(key, stored)]);
  }

  keys(range: KeyRange): AsyncIterable<string> {
    const keys = this.pastDamage(this.db.keys(boundsOf(range)), range);
    return readEach(keys, range, (key) => key);
  }

  write(batch: Batch): Promise<void> {
    const entries = Array.from(batch, ([key, value]): Stored => [
      key,
      value && withChecksum(key, value),
    ]);
    const written = this.writing.then(async () => {
      if (this.failure !== undefined) throw this.failure;
      try {
        await this.flush(entries);
      } catch (error) {
        // LevelDB would append the next write to the torn record, and lose both when it next opens.
        this.failure = asFailure(error);
        throw this.failure;
      }
    });
    this.writing = written.catch(() => undefined);
    return written;
  }

  room(): number {
    return this.space.room();
  }

  async compact(prefix: string): Promise<void> {
    const db = this.db as unknown as Compacting;
    const end = prefix + AFTER_EVERY_KEY;
    await db.compactRange(prefix, end);
    // LevelDB rewrites its lowest files only to merge others in. No key ends as these two do.
    await this.write(new Map([`${prefix}\0`, end].map((key) => [key, undefined])));
    await db.compactRange(prefix, end);
  }

  async close(): Promise<void> {
    await this.writing;
    await this.db.close();
  }

  /**
   * A chained batch takes a seventh of the time for each entry, but its copy of the values is freed
   * only when the engine collects it, and the engine does not know how large that is.
   */
  private flush(entries: readonly Stored[]): Promise<void> {
    const bytes = entries.reduce((sum, [, value]) => sum + (value?.length ?? 0), 0);
    if (bytes > entries.length * LARGE_VALUE_BYTES) {
      return this.db.batch(entries.map(operationOf), { sync: true });
    }
    const chain = this.db.batch();
    for (const [key, value] of entries) {
      if (value === undefined) chain.del(key);
      else chain.put(key, value);
    }
    return chain.write({ sync: true });
  }

  /**
   * LevelDB steps over a part that it cannot read, and reports it at the end. The binding then
   * drops its last batch of keys, so those are read again one at a time.
   */
  private async *pastDamage(keys: AsyncIterable<string>, range: KeyRange): AsyncIterable<string> {
    let { after } = range;
    try {
      for await (const key of keys) yield (after = key);
    } catch (error) {
      if (codeOf(error) !== 'LEVEL_CORRUPTION') throw error;
      const rest = this.db.keys(boundsOf({ ...range, after }));
      try {
        for (let batch; (batch = await rest.nextv(1)).length > 0;) yield* batch;
      } finally {
        await rest.close();
      }
      throw error;
    }
  }

  /** Opening rewrites LevelDB's log as a table, which takes space. */
  private async openWithReserve(): Promise<void> {
    try {
      await this.openDatabase();
    } catch (error) {
      if (!(error instanceof DiskFullError)) throw error;
      await this.space.spendReserve();
      await this.openDatabase();
    }
  }

  private async openDatabase(): Promise<void> {
    try {
      await this.db.open();
    } catch (error) {
      const cause = error instanceof Error && error.cause !== undefined ? error.cause : error;
      if (codeOf(cause) === 'LEVEL_LOCKED') throw new StoreLockedError(messageOf(cause));
      if (codeOf(cause) === 'LEVEL_CORRUPTION' || LOST_MANIFEST.test(messageOf(cause))) {
        throw new DamageError(messageOf(cause), { cause });
      }
      throw asFailure(cause);
    }
  }
}

function operationOf([key, value]: Stored): BatchOperation<Level<string, Buffer>, string, Buffer> {
  return value === undefined ? { type: 'del', key } : { type: 'put', key, value };
}

function asFailure(cause: unknown): Error {
  const message = messageOf(cause);
  return OUT_OF_SPACE.test(message)
    ? new DiskFullError(message, { cause })
    : new Error(message, { cause });
}

function checksum(key: string, value: Uint8Array): number {
  return value.length === 0 ? crc32(key) : crc32(value, crc32(key));
}

function withChecksum(key: string, value: Uint8Array): Buffer {
  const stored = Buffer.allocUnsafe(value.length + CHECKSUM_BYTES);
  stored.set(value);
  stored.writeUInt32LE(checksum(key, value), value.length);
  return stored;
}

function checked(key: string, stored: Buffer): Uint8Array {
  const length = stored.length - CHECKSUM_BYTES;
  if (length >= 0) {
    const value = new Uint8Array(stored.buffer, stored.byteOffset, length);
    if (stored.readUInt32LE(length) === checksum(key, value)) return value;
  }
  throw new DamageError(`${key} fails its checksum`);
}

function boundsOf({ prefix, after }: KeyRange): { gt?: string; gte?: string; lt: string } {
  const start = after !== undefined && after >= prefix ? { gt: after } : { gte: prefix };
  return { ...start, lt: prefix + AFTER_EVERY_KEY };
}

async function* readEach<Raw, Item>(
  items: AsyncIterable<Raw>,
  range: KeyRange,
  read: (raw: Raw) => Item,
): AsyncIterable<Item> {
  try {
    for await (const raw of items) yield read(raw);
  } catch (error) {
    throw asDamage(error, `${range.prefix}*`);
  }
}

function asDamage(error: unknown, key: string): unknown {
  if (codeOf(error) !== 'LEVEL_CORRUPTION') return error;
  return new DamageError(`${key} cannot be read: ${messageOf(error)}`);
}

function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
