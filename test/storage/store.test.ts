import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Level } from 'level';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Dice } from '../../simulations/world/dice.js';
import { Disk } from '../../simulations/world/disk.js';
import { Process } from '../../simulations/world/process.js';
import { LevelStore, StoreLockedError } from '../../src/storage/level-store.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { StagedStore } from '../../src/storage/staged-store.js';
import { DamageError } from '../../src/storage/store.js';
import { runningScheduler } from '../simulations/world.js';
import { TestStore } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';
import { check } from '../support/seeded.js';

const bytes = (...values) => Uint8Array.from(values);
const batch = (values) => new Map(Object.entries(values));

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

async function openLevel(path = join(scratchFolder(), 'store')) {
  const store = await LevelStore.open(path, { create: true });
  onTestFinished(() => store.close());
  return store;
}

describe.each([
  ['MemoryStore', async () => new MemoryStore()],
  ['LevelStore', () => openLevel()],
  [
    'the simulated disk',
    async () =>
      new Disk({ dice: new Dice(1), flushMs: () => [1, 5], flushed() {} }).open(
        new Process(runningScheduler()),
      ),
  ],
])('%s', (_, open) => {
  it('puts and deletes in one batch, and keeps empty values', async () => {
    const store = await open();
    await store.write(batch({ a: bytes(1), b: bytes(2) }));
    await store.write(batch({ a: undefined, c: bytes(), never: undefined }));
    expect(['a', 'b', 'c'].map((key) => store.get(key))).toEqual([undefined, bytes(2), bytes()]);
  });

  it('scans a prefix in order, from after a key', async () => {
    const store = await open();
    const keys = ['w/2', 'v/9', 'w/1', 'w0', 'w/~', 'w/'];
    await store.write(new Map(keys.map((key, at) => [key, bytes(at)])));
    expect(await all(store.keys({ prefix: 'w/' }))).toEqual(['w/', 'w/1', 'w/2', 'w/~']);
    expect(await all(store.keys({ prefix: 'w/', after: 'a' }))).toHaveLength(4);
    expect(await all(store.scan({ prefix: 'w/', after: 'w/1' }))).toEqual([
      ['w/2', bytes(0)],
      ['w/~', bytes(4)],
    ]);
  });

  it('scans the store as it stood at the call', async () => {
    const store = await open();
    await store.write(batch({ a: bytes(1) }));
    const scan = store.scan({ prefix: '' });
    await store.write(batch({ a: bytes(2), b: bytes(3) }));
    expect(await all(scan)).toEqual([['a', bytes(1)]]);
  });
});

describe('LevelStore on disk', () => {
  it('asks LevelDB to flush every write', async () => {
    const listed = vi.spyOn(Level.prototype, '_batch');
    const { _chainedBatch: newChain } = Level.prototype;
    const chained = [];
    vi.spyOn(Level.prototype, '_chainedBatch').mockImplementation(function () {
      const chain = newChain.call(this);
      chained.push(vi.spyOn(chain, '_write'));
      return chain;
    });
    const store = await openLevel();
    await store.write(batch({ small: bytes(1) }));
    await store.write(batch({ large: new Uint8Array(100_000) }));
    expect(chained.map((write) => write.mock.calls[0][0].sync)).toEqual([true]);
    expect(listed.mock.calls.map(([, options]) => options.sync)).toEqual([true]);
  });

  it('leaves no deleted value in its files once it is compacted', async () => {
    const path = join(scratchFolder(), 'store');
    const store = await LevelStore.open(path, { create: true });
    await store.write(batch({ 'gone/a': new Dice(1).bytes(200_000) }));
    await store.write(batch({ 'gone/a': undefined }));
    await store.compact('gone/');
    await store.close();
    const sizes = readdirSync(path).map((name) => statSync(join(path, name)).size);
    expect(Math.max(...sizes)).toBeLessThan(10_000);
  });

  it('refuses a second opening', async () => {
    const path = join(scratchFolder(), 'store');
    await openLevel(path);
    await expect(openLevel(path)).rejects.toThrow(StoreLockedError);
  });

  it('notices a value that has changed, or moved to another key', async () => {
    const path = join(scratchFolder(), 'store');
    const first = await openLevel(path);
    await first.write(batch({ a: bytes(1, 2, 3) }));
    await first.close();
    const raw = new Level(path, { valueEncoding: 'buffer' });
    const stored = await raw.get('a');
    await raw.put('moved', stored);
    await raw.put('a', Buffer.concat([bytes(9), stored.subarray(1)]));
    await raw.close();

    const store = await openLevel(path);
    expect(() => store.get('a')).toThrow(DamageError);
    expect(() => store.get('moved')).toThrow(DamageError);
    await expect(all(store.scan({ prefix: '' }))).rejects.toThrow('a fails its checksum');
  });
});

describe('StagedStore', () => {
  const writes = fc.array(fc.tuple(fc.constantFrom(...'abcdef'), fc.option(fc.nat(9))));

  it('reads as one map across what is stored, being flushed and staged', () =>
    check(
      fc.asyncProperty(writes, writes, writes, async (stored, flushing, staged) => {
        const disk = new TestStore();
        const store = new StagedStore(disk);
        const model = new Map();
        const stage = (list) => {
          for (const [key, value] of list) {
            if (value === null) store.delete(key);
            else store.put(key, bytes(value));
            model.set(key, value === null ? undefined : bytes(value));
          }
        };
        stage(stored);
        await store.flush();
        stage(flushing);
        disk.stall();
        void store.flush();
        stage(staged);

        const expected = [...'abcdef'].map((key) => [key, model.get(key)]);
        expect(expected.map(([key]) => [key, store.get(key)])).toEqual(expected);
        const scanned = await all(store.scan({ prefix: '', after: 'a' }));
        expect(scanned).toEqual(expected.slice(1).filter(([, value]) => value !== undefined));
      }),
      200,
    ));
});
