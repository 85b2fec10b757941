import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { KiB, MiB } from '../../src/runtime/limits.js';
import { LevelStore } from '../../src/storage/level-store.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { ReadOnlyStore } from '../../src/storage/read-only-store.js';
import { DiskFullError } from '../../src/storage/store.js';
import { noise } from '../blobs/blobs.js';
import { SmallDisk } from '../support/small-disk.js';

const put = (store, key, length) => store.write(new Map([[key, noise(length)]]));
const lengthsIn = (store, ...keys) => keys.map((key) => store.get(key)?.length);

async function onSmallDisk(context) {
  const disk = SmallDisk.mount(context, 16 * MiB);
  const store = await LevelStore.open(join(disk.path, 'store'), { create: true });
  onTestFinished(() => store.close());
  return { disk, store };
}

describe('LevelStore on a small disk', () => {
  it('takes no write after a torn one, which LevelDB would acknowledge and lose', async (context) => {
    const { disk, store } = await onSmallDisk(context);
    await put(store, 'kept', 100);
    disk.fill(20 * KiB);
    const [torn, queued] = [put(store, 'torn', 100 * KiB), put(store, 'queued', 100)];
    await expect(torn).rejects.toThrow(DiskFullError);
    await expect(queued).rejects.toThrow(DiskFullError);
    disk.relieve();
    await expect(put(store, 'early', 100)).rejects.toThrow(DiskFullError);
    expect(lengthsIn(store, 'kept', 'torn')).toEqual([100, undefined]);

    await store.reopen();
    await put(store, 'later', 100);
    await store.reopen();
    expect(lengthsIn(store, 'kept', 'torn', 'later')).toEqual([100, undefined, 100]);
  });

  it('has no room from an eighth of the disk down, until half as much again is free', async (context) => {
    const { disk, store } = await onSmallDisk(context);
    const rooms = [3, 2, 2.5, 3.5].map((free) => {
      disk.fill(free * MiB);
      const room = store.room();
      disk.relieve();
      return room / MiB;
    });
    expect(rooms).toEqual([1, 0, 0, 1.5]);
  });

  it('opens on its reserve, and without one opens once there is room', async (context) => {
    const { disk, store } = await onSmallDisk(context);
    await store.space.keepReserve();
    await put(store, 'kept', 500 * KiB);
    disk.fill();
    expect(await store.space.takesWrites()).toBe(false);
    await store.reopen();
    await store.space.keepReserve();
    expect(existsSync(join(disk.path, 'store', 'reserve'))).toBe(false);

    await put(store, 'more', 100 * KiB);
    disk.fill();
    await expect(store.reopen()).rejects.toThrow(DiskFullError);
    disk.relieve();
    await store.reopen();
    expect(lengthsIn(store, 'kept', 'more')).toEqual([500 * KiB, 100 * KiB]);
  });
});

describe('ReadOnlyStore', () => {
  it('keeps indexes in memory, and after start-up fails any other write', async () => {
    const disk = new MemoryStore();
    const store = new ReadOnlyStore(disk);
    await put(store, 'local/peers', 1);
    store.endStartUp();
    await put(store, 'index/text/tile', 2);
    await expect(put(store, 'ledger/tail/0', 3)).rejects.toThrow('read-only');
    const keys = ['local/peers', 'index/text/tile', 'ledger/tail/0'];
    expect(lengthsIn(store, ...keys)).toEqual([1, 2, undefined]);
    expect(lengthsIn(disk, ...keys)).toEqual([undefined, undefined, undefined]);
  });
});
