import { blake3 } from 'hash-wasm';
import { describe, expect, it } from 'vitest';
import { encodeAnnouncement } from '../../src/blobs/announcement.js';
import { BLOB_WAIT_MS, KiB, MiB } from '../../src/runtime/limits.js';
import { set } from '../federation/federations.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { chunksOf, keysOf, Liar, noise, servedHash, until, upload } from './blobs.js';

const LARGE = noise(2 * MiB + 5);
const PREVIEW = Buffer.from('a preview');

async function openFederation(...names) {
  const cluster = new Cluster();
  const members = await cluster.mesh(...names);
  await cluster.approve(members, set('mode', 'open'));
  await cluster.run();
  return { cluster, members };
}

/** B has the announcement of a blob on A, and none of its bytes; and they are cut apart. */
async function withheld(cluster, a, b, bytes, ...rest) {
  const blob = await upload(a, bytes, ...rest);
  await a.node.settled();
  await until(cluster, () => b.digest === a.digest && b.node.blobs.totals.count === 0);
  cluster.hub.cut(a.name, b.name);
  return blob;
}

describe('blobs between nodes', () => {
  it('reach every node through a relay, and cross each link once', async () => {
    const cluster = new Cluster();
    const members = await cluster.line('a', 'b', 'c');
    const before = cluster.hub.bytesSent;
    const blob = await upload(members[0], LARGE, 'image/png', PREVIEW);
    const empty = await upload(members[0], Buffer.alloc(0));
    await cluster.run();
    expect(cluster.hub.bytesSent - before).toBeLessThan(2 * LARGE.length + 16 * KiB);
    for (const member of members) {
      const { blobs } = member.node;
      expect(blobs.totals).toEqual({ count: 2, bytes: LARGE.length });
      expect(await servedHash(member, blob.hash)).toBe(await blake3(LARGE));
      expect(await servedHash(member, empty.hash)).toBe(await blake3(''));
      expect(PREVIEW.equals(blobs.previewOf(blob).bytes)).toBe(true);
      expect(await keysOf(member, 'blob/wanted/')).toEqual([]);
    }
    await expectConverged(members);
  });

  it('are fetched after a restart, by a read that waits a bounded time', async () => {
    const cluster = new Cluster();
    const [a, first] = await cluster.mesh('a', 'b');
    const { hash } = await withheld(cluster, a, first, LARGE);
    const b = await cluster.restart(first);
    const start = cluster.clock.elapsed();
    await expect(cluster.finish(b.node.blobs.obtain(hash))).rejects.toMatchObject({
      code: 'not_found',
      fault: 'lacking',
    });
    expect(cluster.clock.elapsed() - start).toBe(BLOB_WAIT_MS);
    cluster.hub.heal('a', 'b');
    expect(await cluster.finish(servedHash(b, hash.slice(0, 16)))).toBe(hash);
    await expectConverged([a, b]);
  });

  it('are fetched first when a client waits for them', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    cluster.hub.cut('a', 'b');
    const blobs = [];
    for (let seed = 0; seed < 40; seed++) blobs.push(await upload(a, noise(100, seed)));
    cluster.hub.heal('a', 'b');
    await until(cluster, () => b.node.blobs.totals.count > 0);
    await b.node.blobs.obtain(blobs.at(-1).hash);
    expect(b.node.blobs.totals.count).toBeLessThan(16);
    await cluster.run();
    expect(b.node.blobs.totals.count).toBe(40);
  });

  it('end with the first type and preview everywhere, when uploaded apart', async () => {
    const cluster = new Cluster();
    const members = await cluster.line('a', 'b', 'c');
    const [a, , c] = members;
    cluster.hub.cut('b', 'c');
    const { hash } = await upload(c, LARGE, 'image/png', PREVIEW);
    await cluster.run(5);
    await upload(a, LARGE, 'image/gif', Buffer.from('another'));
    await cluster.run();
    cluster.hub.heal('b', 'c');
    await cluster.run();
    for (const { node } of members) {
      const blob = await node.blobs.obtain(hash);
      expect(blob.mimeType).toBe('image/png');
      expect(PREVIEW.equals(node.blobs.previewOf(blob).bytes)).toBe(true);
      expect(node.blobs.totals.count).toBe(1);
    }
    await expectConverged(members);
  });

  it('leave no want behind when three nodes upload one apart', async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh('a', 'b', 'c');
    const [a, b, c] = members;
    const pairs = ['ab', 'ac', 'bc'];
    for (const pair of pairs) cluster.hub.cut(...pair);
    const { hash } = await upload(a, noise(9), 'image/png', PREVIEW);
    await cluster.run(1000);
    await upload(b, noise(9), 'image/png', PREVIEW);
    await cluster.run(1000);
    await upload(c, noise(9));
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    for (const pair of pairs) cluster.hub.heal(...pair);
    await cluster.run(120_000);
    expect((await c.node.blobs.obtain(hash)).mimeType).toBe('image/png');
    for (const member of members) expect(await keysOf(member, 'blob/wanted/')).toEqual([]);
  });

  it('keep their first type when repeated at a node that lacks their bytes', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    await withheld(cluster, a, b, LARGE, 'image/png', PREVIEW);
    expect((await upload(b, LARGE, 'text/plain')).mimeType).toBe('image/png');
  });

  it('keep a node from leaving while it alone holds their bytes', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    await cluster.approve([a, b], set('write-quota', MiB));
    const { hash } = await upload(b, noise(3 * MiB));
    await cluster.run();
    expect(a.digest).toBe(b.digest);
    await expect(cluster.finish(b.node.operator.leave(false))).rejects.toThrow('blobs');
    await cluster.run(120_000);
    expect(await cluster.finish(b.node.operator.leave(false))).toMatchObject({ state: 'done' });
    expect(await servedHash(a, hash)).toBe(hash);
  });
});

describe('policy', () => {
  it('binds uploads by max-blob-size, and not what peers have taken', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const { hash } = await upload(a, noise(101));
    await cluster.approve([a, b], set('max-blob-size', 100));
    await expect(upload(b, noise(101, 1))).rejects.toThrow('at most 100 bytes');
    await upload(b, noise(100));
    const c = await cluster.start('c', { peers: ['a'] });
    await cluster.approve([a], { type: 'admit', node: c.id });
    await cluster.run();
    expect(await servedHash(c, hash)).toBe(hash);
  });

  it('deletes a blob that is taken down, and neither fetches nor takes it again', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const blob = await upload(a, LARGE, 'image/png', PREVIEW);
    await cluster.run();
    const reading = a.node.blobs.read(blob);
    reading.next();
    await cluster.approve([a, b], { type: 'takedown', blob: blob.hash });
    expect(() => reading.next()).toThrow('not found');
    const c = await cluster.start('c', { peers: ['a'] });
    await cluster.approve([a], { type: 'admit', node: c.id });
    const members = [a, await cluster.restart(b), c];
    await cluster.run();
    for (const member of members) {
      await expect(member.node.blobs.obtain(blob.hash)).rejects.toMatchObject({ fault: 'unknown' });
      await expect(upload(member, LARGE)).rejects.toMatchObject({ fault: 'taken-down' });
      await cluster.settle();
      expect(member.node.blobs.totals).toEqual({ count: 0, bytes: 0 });
      expect(await keysOf(member, 'blob/')).toContain(`blob/wanted/${blob.subject}`);
      expect((await keysOf(member, 'blob/')).filter((key) => !/totals|wanted/.test(key))).toEqual(
        [],
      );
    }
    await expectConverged(members);
  });

  it.each([
    ['only this node', false],
    ['both', true],
  ])(
    'stops binding a node that moves to a federation which allows a blob that %s uploaded',
    async (_, isRepeated) => {
      const cluster = new Cluster();
      const first = await cluster.start('solo');
      const { hash, subject } = await upload(first, LARGE, 'image/png', PREVIEW);
      await cluster.approve([first], { type: 'takedown', blob: hash });
      const [a] = await cluster.mesh('a', 'b');
      if (isRepeated) await upload(a, LARGE);
      const solo = await cluster.restart(first, { peers: ['a'] });
      await cluster.run();
      await cluster.approve([a], { type: 'admit', node: solo.id });
      await cluster.run(60_000);
      if (!isRepeated) {
        await expect(cluster.finish(solo.node.blobs.obtain(hash))).rejects.toMatchObject({
          fault: 'lacking',
        });
        await upload(a, LARGE);
      }
      expect(await cluster.finish(servedHash(solo, hash))).toBe(hash);
      expect(await keysOf(solo, 'blob/wanted/')).toEqual([`blob/wanted/${subject}`]);
      await expectConverged([a, solo]);
    },
  );

  it("paces a guest's bytes by its quota, and not its text", async () => {
    const { cluster, members } = await openFederation('a');
    const [a] = members;
    await cluster.approve(members, set('guest-quota', MiB));
    const guest = await cluster.start('guest', { peers: ['a'], mode: 'open' });
    await cluster.run();
    await upload(guest, noise(4 * MiB));
    await cluster.run(30_000);
    expect(await keysOf(a, 'blob/bytes/')).toHaveLength(2);
    const id = guest.create('not held up');
    await cluster.settle();
    expect(a.text(id)).toBe('not held up');
    await cluster.run(120_000);
    expect(a.node.blobs.totals.count).toBe(1);
  });
});

describe('a lying member', () => {
  const OTHER = noise(LARGE.length, 9);
  const LONGER = Buffer.concat([LARGE, Buffer.from('!')]);
  const sameShort = (hash) => hash.slice(0, 16) + '0'.repeat(48);

  it.each([
    ['a false chunk list', OTHER, (hash) => ({ hash })],
    ['a false size', LARGE, () => ({ size: LONGER.length })],
    ['other bytes under the same short hash', OTHER, (hash) => ({ hash: sameShort(hash) })],
  ])('is found out in %s, which blocks nothing', async (_, bytes, liesAbout) => {
    const { cluster, members } = await openFederation('a', 'b');
    const [a, b] = members;
    const hash = await blake3(LARGE);
    const liar = await Liar.join(cluster, 'b');
    liar.offer(await liar.announce(bytes, liesAbout(hash)), (index) => chunksOf(bytes)[index]);
    await cluster.run();
    expect(b.node.counters().dropped.forged).toBe(1);
    expect(await keysOf(b, 'blob/')).toEqual([]);
    await upload(a, LARGE);
    await cluster.run();
    for (const member of members) {
      expect(await servedHash(member, hash.slice(0, 16))).toBe(hash);
      expect((await member.node.blobs.obtain(hash)).mimeType).toBe('application/pdf');
    }
    await expectConverged(members);
  });

  it.each([
    ['sends wrong chunks', (index) => chunksOf(OTHER)[index], 1],
    ['falls silent after one chunk', (index) => (index ? undefined : chunksOf(LARGE)[0]), 0],
    ['takes back its offer', () => null, 0],
  ])('delays a blob little when it %s', async (_, chunkAt, forged) => {
    const { cluster, members } = await openFederation('a', 'b');
    const [a, b] = members;
    const liar = await Liar.join(cluster, 'b');
    const blob = await withheld(cluster, a, b, LARGE);
    const { hash } = blob;
    liar.offer(blob, chunkAt);
    await cluster.settle();
    expect(liar.peer.ofType('chunk-request')).not.toEqual([]);
    cluster.hub.heal('a', 'b');
    expect(await cluster.finish(servedHash(b, hash))).toBe(hash);
    expect(b.node.counters().dropped.forged).toBe(forged);
  });

  it('cannot crowd a blob out by seeming slow, with others or alone', async () => {
    const { cluster, members } = await openFederation('a', 'b');
    const [a, b] = members;
    const liars = [];
    for (const name of 'vwxyz') liars.push(await Liar.join(cluster, 'b', name));
    const blob = await withheld(cluster, a, b, LARGE);
    const { hash } = blob;
    for (const [at, liar] of liars.entries()) {
      liar.offer(await liar.announce(noise(9, at)), () => null);
      await cluster.settle();
      liar.offer(blob, () => undefined);
      for (let size = 1; size <= 4; size++) {
        liar.offer(await liar.announce(noise(size, at)), () => undefined);
      }
      await cluster.settle();
    }
    cluster.hub.heal('a', 'b');
    expect(await cluster.finish(servedHash(b, hash))).toBe(hash);
  });

  it.each([
    ['no preview', undefined],
    ['a preview', PREVIEW],
  ])(
    'cannot restart the fetch of a blob with %s by backdating it again and again',
    async (_, preview) => {
      const { cluster, members } = await openFederation('a', 'b');
      const [a, b] = members;
      const liar = await Liar.join(cluster, 'a');
      const start = cluster.hub.bytesSent;
      const blob = await upload(a, noise(6 * MiB), 'image/png', preview);
      const isHeld = () => b.node.blobs.totals.count > 0;
      for (let round = 1; round <= 12 && !isHeld(); round++) {
        const before = cluster.hub.bytesSent;
        await until(cluster, () => cluster.hub.bytesSent - before > MiB || isHeld());
        liar.write(encodeAnnouncement({ ...blob, time: blob.time - round }));
      }
      expect(isHeld()).toBe(true);
      await cluster.run();
      expect(cluster.hub.bytesSent - start).toBeLessThan(7 * MiB);
      expect(await keysOf(b, 'blob/bytes/')).toHaveLength(preview ? 7 : 6);
      await expectConverged(members);
    },
  );

  it('cannot have an honest holder blamed for a false size of its preview', async () => {
    const { cluster, members } = await openFederation('a', 'b');
    const [a, b] = members;
    const liar = await Liar.join(cluster, 'b');
    await liar.announce(LARGE, { preview: { hash: await blake3(PREVIEW), size: 1 } });
    const { hash } = await upload(a, LARGE, 'image/png', PREVIEW);
    await cluster.run();
    expect((await b.node.blobs.obtain(hash)).mimeType).toBe('image/png');
    expect(b.node.counters().dropped.forged).toBe(0);
  });

  it('cannot, as a guest, let the only holder of a blob leave by claiming it', async () => {
    const { cluster, members } = await openFederation('a', 'b');
    const [a, b] = members;
    await cluster.approve(members, set('write-quota', MiB));
    const { peer } = await Liar.join(cluster, 'b');
    const { hash } = await upload(b, noise(3 * MiB));
    const claim = { type: 'blob-holdings', blobs: [{ hash, manifest: hash, preview: null }] };
    peer.onMessage = ({ type }) => type === 'blob-query' && peer.send(claim);
    await cluster.run();
    expect(a.digest).toBe(b.digest);
    await expect(cluster.finish(b.node.operator.leave(false))).rejects.toThrow('no other voter');
  });

  it('cannot change a blob by a description whose preview it withholds', async () => {
    const { cluster, members } = await openFederation('a', 'b');
    const liar = await Liar.join(cluster, 'b');
    const { hash } = await upload(members[0], PREVIEW);
    const preview = { hash: 'ab'.repeat(32), size: 5 };
    liar.offer(await liar.announce(PREVIEW, { preview }), () => undefined);
    await cluster.run();
    for (const { node } of members) {
      expect((await node.blobs.obtain(hash)).mimeType).toBe('application/pdf');
    }
    const asked = liar.peer.received.length;
    await cluster.run(600_000);
    expect(liar.peer.received.slice(asked).filter(({ type }) => /blob|chunk/.test(type))).toEqual(
      [],
    );
  });

  it('has no effect with an announcement that is malformed or revised', async () => {
    const { cluster, members } = await openFederation('a');
    const liar = await Liar.join(cluster, 'a');
    await liar.announce(PREVIEW, { mimeType: 'text/html\r\nset-cookie: a=b' });
    await liar.announce(PREVIEW, { size: 2 ** 40 });
    await liar.announce(PREVIEW, { chunks: [] });
    const { subject } = await liar.announce(PREVIEW);
    const parents = [{ writer: 7, counter: 3, hash: subject }];
    liar.write(Uint8Array.of(0x40), { subject, parents });
    await cluster.run();
    expect(members[0].node.counters().invalidChanges).toBe(4);
    expect(await keysOf(members[0], 'blob/')).toEqual([`blob/wanted/${subject}`]);
    await expectConverged(members);
  });

  it('loses its link for a chunk that nobody asked for', async () => {
    const { cluster, members } = await openFederation('a');
    const { peer } = await Liar.join(cluster, 'a');
    peer.send({ type: 'chunk', bytes: PREVIEW });
    await cluster.settle();
    expect(peer.isClosed).toBe(true);
    expect(members[0].node.counters().dropped.malformed).toBe(1);
  });
});
