import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decodeHeld, encodeHeld } from '../../src/blobs/records.js';
import { verifyStore } from '../../src/node/verify.js';
import { MiB } from '../../src/runtime/limits.js';
import { LevelStore } from '../../src/storage/level-store.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { Cluster } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';
import { eventually } from '../support/processes.js';
import { keysOf, noise, servedHash, until, upload } from './blobs.js';

const LARGE = noise(MiB + 5);

describe('the bytes of blobs', () => {
  it('are kept once, however they are cut and however often they come', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const parts = [LARGE.subarray(0, 7), LARGE.subarray(7, MiB), LARGE.subarray(MiB)];
    const inParts = a.node.blobs.upload({ session: 1, mimeType: 'application/pdf', parts });
    const [first, second] = await Promise.all([inParts, upload(a, LARGE)]);
    expect([second, await upload(a, LARGE, 'text/plain')]).toEqual([first, first]);
    await cluster.settle();
    expect(await keysOf(a, 'blob/bytes/')).toHaveLength(2);
    expect(await a.verify()).toMatchObject({ changes: 1, problems: [] });
  });

  it('are swept after a crash in the middle of an upload', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const { hash } = await upload(a, noise(5));
    let crashed;
    async function* parts() {
      yield LARGE;
      crashed = await a.store.copy();
      throw new Error('the connection dropped');
    }
    const broken = a.node.blobs.upload({ session: 1, mimeType: 'a/b', parts: parts() });
    await expect(broken).rejects.toThrow('dropped');
    await a.node.stop();
    expect((await crashed.entries('blob/bytes/')).size).toBe(2);
    expect((await verifyStore(crashed, new MemoryStore())).problems).toEqual([]);

    const again = await cluster.start('a', { store: crashed });
    await cluster.settle();
    expect(await keysOf(again, 'blob/bytes/')).toHaveLength(1);
    expect(await keysOf(again, 'blob/loose/')).toEqual([]);
    expect(await servedHash(again, hash)).toBe(hash);
  });

  it("leave LevelDB's files at a takedown", async () => {
    const folder = scratchFolder();
    const store = await LevelStore.open(folder, { create: true });
    const cluster = new Cluster();
    const a = await cluster.start('a', { store });
    const [bytes, preview] = [noise(4000, 1), noise(4000, 2)];
    const onDisk = () => {
      const files = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
      const isIn = (secret) => files.some((file) => file.includes(secret.subarray(2000, 2032)));
      return [isIn(bytes), isIn(preview)];
    };
    const { hash } = await upload(a, bytes, 'image/png', preview);
    await a.node.settled();
    expect(onDisk()).toEqual([true, true]);
    await a.node.operator.propose({ type: 'takedown', blob: hash });
    await eventually(() => expect(onDisk()).toEqual([false, false]));
    await a.node.stop();
    await store.close();
  });

  it('come from another peer when one finds its own damaged', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh('a', 'b', 'c');
    cluster.hub.cut('a', 'c');
    cluster.hub.cut('b', 'c');
    const { hash } = await upload(a, LARGE);
    await cluster.run();
    await a.store.write(new Map([[(await keysOf(a, 'blob/bytes/'))[1], undefined]]));
    cluster.hub.heal('a', 'c');
    await until(cluster, () => a.warnings.some((warning) => warning.includes('blob is damaged')));
    cluster.hub.heal('b', 'c');
    expect(await cluster.finish(servedHash(c, hash))).toBe(hash);
    expect(b.node.blobs.totals.count).toBe(1);
  });
});

describe('verify', () => {
  const flip = (value) => value.map((byte, at) => (at === 0 ? byte ^ 1 : byte));
  const retype = (value) => encodeHeld({ ...decodeHeld(value), mimeType: 'text/html' });
  const remove = () => undefined;

  it.each([
    ['a changed chunk', 'blob/bytes/', 1, flip, /01 is not what its hash says/],
    ['a missing chunk', 'blob/bytes/', 0, remove, /00 is missing/],
    ['a changed preview', 'blob/bytes/', 2, flip, /preview is not what its hash says/],
    ['a changed record', 'blob/held/', 0, retype, /the ledger disagrees/],
    ['a missing record', 'blob/held/', 0, remove, /belongs to no blob/],
    ['a missing short hash', 'blob/short/', 0, remove, /short hash is not listed/],
    ['wrong totals', 'blob/totals', 0, flip, /the blobs disagree/],
  ])('finds %s', async (_, prefix, position, damage, finding) => {
    const a = await new Cluster().start('a');
    await upload(a, LARGE, 'image/png', noise(9));
    const key = (await keysOf(a, prefix))[position];
    await a.store.write(new Map([[key, damage(a.store.get(key))]]));
    expect((await a.verify()).problems[0]).toMatch(finding);
  });
});
