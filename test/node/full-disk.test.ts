import { describe, expect, it } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { DiskFullError } from '../../src/storage/store.js';
import { noise, servedHash, upload } from '../blobs/blobs.js';
import { serve } from '../gateway/served.js';
import { Cluster, expectConverged, showsAll } from '../support/cluster.js';

const FULL = /disk is full/;
const PASSAGE = 'A passage that is long enough to be found through the index of shared text.';
const QUOTA = { type: 'set', policy: 'max-work-size', value: 5 * MiB };
const RECORDER = {
  ...{ kind: 'works', isDirectOnly: false, workId: null, region: null },
  ...{ authorityClubs: null, ids: null, endorsements: null },
};

async function setRoom(cluster, member, bytes) {
  await cluster.settle();
  member.store.free = bytes;
}

describe('a node that is short of room', () => {
  it('refuses each kind of write, serves reads, and says so', async () => {
    const { cluster, member, client, url, logs } = await serve();
    const health = async () => (await fetch(`${url}/health`)).json();
    const put = () => fetch(`${url}/blobs`, { method: 'PUT', body: noise(2 * MiB) });
    const [work_id, other] = [await client.createAndGrab(PASSAGE), await client.create(PASSAGE)];
    const { recorders } = member.node.hypertext;
    const recorder = recorders.create(RECORDER);
    const before = await health();
    await setRoom(cluster, member, 0);

    for (const [op, payload] of Object.entries({
      work_create: { edition: { text: 'new' } },
      work_revise: { work_id, edition: { text: 'new' } },
      work_archive: { work_id },
      work_endorse: { work_id, endorsements: [[1000, 1]] },
      link_create: { origin: work_id, destination: other },
      document_create: {},
      blob_upload: { data: 'AAAA', mime_type: 'text/plain' },
    })) {
      await expect(client.call(op, payload), op).rejects.toThrow(/^internal: .*disk is full/);
    }
    expect(() => recorders.create(RECORDER)).toThrow(FULL);
    for (const method of ['record', 'refer', 'extinguish', 'purge']) {
      expect(() => recorders[method](recorder, 1), method).toThrow(FULL);
    }
    const refused = await put();
    expect([refused.status, await refused.text()]).toEqual([507, expect.stringMatching(FULL)]);
    expect(await client.text(work_id)).toBe(PASSAGE);
    expect(await client.call('work_find_refs', { work_id })).toMatchObject([{ work_id: other }]);
    expect(await health()).toEqual({ ...before, disk: 'full' });

    await setRoom(cluster, member, Infinity);
    expect(await health()).toEqual(before);
    expect([await client.revise(other, 'new'), (await put()).status]).toEqual([1, 201]);
    expect([logs, member.warnings]).toEqual([[], [expect.stringMatching(FULL)]]);
  });

  it('refuses a large write that would not fit, and still takes small ones', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    await setRoom(cluster, a, 3 * MiB);
    expect(() => a.create('x'.repeat(2 * MiB))).toThrow(/no room for a write of/);
    expect(a.text(a.create('small'))).toBe('small');
  });

  it('ends an upload of unknown size when the room does, and deletes its bytes', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    async function* parts() {
      yield noise(3 * MiB);
      await setRoom(cluster, a, 0);
      yield noise(3 * MiB);
    }
    const submission = { session: 1, mimeType: 'text/plain', parts: parts() };
    await expect(a.node.blobs.upload(submission)).rejects.toThrow(FULL);
    await cluster.run();
    expect((await a.store.entries('blob/')).size).toBe(0);
  });

  it('takes no blocks or blobs, still serves and votes, and then catches up', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const blob = await upload(b, noise(12 * MiB));
    while (a.digest !== b.digest) await new Promise(setImmediate);
    const own = a.create('its last write');
    a.store.free = 0;
    await cluster.settle();
    const { digest } = a;
    b.create('while a is full');
    await cluster.run();
    expect([a.digest, a.node.blobs.totals.count]).toEqual([digest, 0]);
    expect(b.text(own)).toBe('its last write');
    expect(await cluster.approve([b, a], QUOTA)).toMatchObject({ state: 'done' });

    a.store.free = Infinity;
    await cluster.run();
    expect(a.node.blobs.totals.count).toBe(1);
    expect(await servedHash(a, blob.hash)).toBe(blob.hash);
    await expectConverged([a, b]);
  });
});

describe('a node that starts over after a failed write', () => {
  it('serves all that it acknowledged, and writes and sends nothing', async () => {
    const cluster = new Cluster();
    const [failing, b] = await cluster.mesh('a', 'b');
    const blob = await upload(failing, noise(100));
    const [id, other] = [failing.create(PASSAGE), failing.create(`Also: ${PASSAGE}`)];
    const recorder = failing.node.hypertext.recorders.create(RECORDER);
    await cluster.settle();
    const [before, { store }] = [await failing.view(), failing];
    expect((await store.entries('index/text/pending/')).size).toBe(2);
    store.failure = new DiskFullError('no space left');
    failing.patch(id, [0, 0, 'lost']);
    expect(await failing.node.failure).toBe(store.failure);

    const a = await cluster.restart(failing, { isReadOnly: true, peers: ['b', 'c'] });
    const failures = [];
    void a.node.failure.then((error) => failures.push(error));
    await cluster.run(60_000);
    expect([await a.view(), a.role, a.node.room.isFull]).toEqual([before, 'voter', true]);
    expect(await servedHash(a, blob.hash)).toBe(blob.hash);
    const { searches, recorders } = a.node.hypertext;
    expect((await searches.references(id, 50, 10, showsAll)).items).toMatchObject([{ id: other }]);
    expect(() => a.create('more')).toThrow(FULL);
    expect(() => recorders.extinguish(recorder)).toThrow(FULL);
    expect(() => a.node.operator.invite(60)).toThrow(FULL);
    expect(() => a.node.operator.rotateKey()).toThrow(FULL);
    await expect(a.node.operator.propose(QUOTA)).rejects.toThrow(FULL);
    b.create('meanwhile');
    await cluster.run();
    expect([failures, b.node.status().peers, b.text(id)]).toEqual([[], 0, PASSAGE]);

    store.failure = undefined;
    const again = await cluster.restart(a);
    again.patch(id, [0, 0, 'Kept. ']);
    await cluster.run();
    await expectConverged([again, b]);
  });

  it('founds no federation', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { isReadOnly: true });
    await cluster.run(60_000);
    expect([a.role, a.store.writeCount]).toEqual(['pending', 0]);
  });
});
