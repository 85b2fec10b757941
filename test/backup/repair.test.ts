import { describe, expect, it } from 'vitest';
import { repairStore } from '../../src/node/repair.js';
import { verifyStore } from '../../src/node/verify.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { DamageError } from '../../src/storage/store.js';
import { keysOf, noise, servedHash, upload } from '../blobs/blobs.js';
import { expectOneFederation, set } from '../federation/federations.js';
import { Cluster, expectConverged, TestStore } from '../support/cluster.js';

/** It weighs enough to seal a pack. */
const LONG = 'long '.repeat(110_000);

/** Stops a member, and repairs its disk as if the values that `pick` chooses failed their checksums. */
async function repaired(member, prefix, pick = (keys) => keys.slice(0, 1)) {
  await member.node.stop();
  const damaged = pick(await keysOf(member, prefix));
  expect(damaged).not.toEqual([]);
  const old = await member.store.copy();
  const get = old.get.bind(old);
  old.get = (key) => {
    if (damaged.includes(key)) throw new DamageError(`${key} fails its checksum`);
    return get(key);
  };
  old.failure = new Error('a repair must not write to the old store');
  const store = new TestStore();
  const repair = await repairStore(old, store, { self: member.id, mayHaveGaps: false });
  expect((await verifyStore(store, new MemoryStore())).problems).toEqual([]);
  return { store, ...repair };
}

const all = (keys) => keys;
const ending = (end) => (keys) => keys.filter((key) => key.endsWith(end));

describe('a repair', () => {
  it('keeps the revisions that come before a lost chunk', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('first');
    for (const patch of [
      [5, 0, ' second'],
      [0, 0, LONG],
    ]) {
      a.patch(id, patch);
      await cluster.run();
    }
    const { store } = await repaired(a, 'ledger/chunk/');
    const back = await cluster.start('a', { store });
    await cluster.run();
    expect(back.text(id)).toBe('first second');
  });

  it.each([2, 4])(
    'that cuts the log at decision %i does not leave its founder to decide alone',
    async (slot) => {
      const cluster = new Cluster();
      const peers = [...'abc'];
      const members = await cluster.mesh(...peers);
      const founder = members.find(({ id, node }) => id === node.federation.seat.founding.by);
      const others = members.filter((member) => member !== founder);
      await cluster.run(600_000);
      for (const { node } of others) await node.stop();
      const { store } = await repaired(
        founder,
        'federation/',
        ending(`decision/00000000000${slot}`),
      );
      const back = [await cluster.start(founder.name, { store, peers })];
      await cluster.run(70_000);
      for (const { name, store } of others) back.push(await cluster.start(name, { store, peers }));
      await cluster.run(30_000);
      expectOneFederation(back);
    },
  );

  it('rebuilds every index, with the same ids and revision numbers', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.line('a', 'b');
    const id = a.create('We meet on Monday.');
    a.create(LONG);
    await cluster.run();
    b.patch(id, [11, 6, 'Friday']);
    a.patch(id, [11, 6, 'Tuesday']);
    await cluster.run();
    const before = [await b.view(), b.history(id)];
    expect(b.history(id)).not.toEqual(a.history(id));

    const { store, ...repair } = await repaired(b, 'index/', all);
    expect(repair).toEqual({ losses: [], isOrderKept: true, sitsOut: false });
    await a.node.stop();
    const back = await cluster.start('b', { store });
    await cluster.run();
    expect([await back.view(), back.history(id)]).toEqual(before);
    expect(await keysOf(back, 'index/text/layout/')).toHaveLength(2);
  });

  it.each(['ledger/pack/', 'ledger/chunk/'])(
    'has a damaged %s fetched again, and keeps the later blocks that no peer holds',
    async (prefix) => {
      const cluster = new Cluster();
      const [a, b] = await cluster.line('a', 'b');
      const id = a.create(LONG);
      await cluster.run();
      await a.node.stop();
      b.patch(id, [0, 0, 'only here ']);
      await cluster.run();
      b.create('large, and only here '.repeat(500));
      const { hash } = await upload(b, noise(100));
      await cluster.run();
      const before = await b.view();
      const [chunk] = await keysOf(a, prefix);

      const first = await repaired(b, chunk);
      expect(first).toMatchObject({ isOrderKept: false, sitsOut: true });
      expect(first.losses).toContainEqual(expect.stringContaining('the order of the blocks'));
      const waiting = await cluster.start('b', { store: first.store });
      await cluster.run(30_000);
      expect(await waiting.verify()).toMatchObject({ works: 0, stranded: true, problems: [] });

      // A second repair must carry along what the first set aside.
      const back = await cluster.start('b', await repaired(waiting, 'local/', ending('except')));
      const peer = await cluster.start('a', { store: a.store });
      await cluster.run(30_000);
      expect(await back.view()).toEqual(before);
      expect(await servedHash(peer, hash)).toBe(hash);
      expect(await keysOf(back, 'ledger/stranded/')).toEqual([]);
      await expectConverged([peer, back]);
    },
  );

  it.each([
    ['alone', ['a'], 'ledger/pack/', all],
    ['alone, in its last pack', ['a'], 'ledger/tail/', (keys) => keys.slice(-1)],
    ['cut off at the time', ['a', 'b'], 'ledger/pack/', all],
  ])('signs again the damaged changes of a node that was %s', async (_, names, prefix, pick) => {
    const cluster = new Cluster();
    const [a, b] = await cluster.line(...names);
    await b?.node.stop();
    const id = a.create('first');
    a.patch(id, [5, 0, ' second']);
    a.create(LONG);
    await cluster.run();
    a.patch(id, [0, 0, 'third ']);
    await cluster.run();
    const essence = async (member) =>
      (await member.view()).works.map((work) => ({ ...work, changes: work.changes.length }));
    const before = await essence(a);

    const back = await cluster.start('a', await repaired(a, prefix, pick));
    const peers = b ? [await cluster.start('b', { store: b.store })] : [];
    if (b) await cluster.run(30_000);
    expect(await essence(back)).toEqual(before);
    expect(await keysOf(back, 'ledger/stranded/')).toEqual([]);
    await expectConverged([back, ...peers]);
  });

  it.each([
    ['bytes', 'blob/bytes/', ending('/00'), 0],
    ['preview', 'blob/bytes/', ending('/preview'), 1],
    ['records', 'blob/', (keys) => keys.filter((key) => !key.includes('/bytes/')), 1],
  ])('keeps or fetches a blob with damaged %s', async (_, prefix, pick, held) => {
    const cluster = new Cluster();
    const [a, b] = await cluster.line('a', 'b');
    const preview = noise(50, 1);
    const { hash } = await upload(a, noise(1000), 'image/png', preview);
    await cluster.run();
    await a.node.stop();
    const { store, losses, sitsOut } = await repaired(b, prefix, pick);
    expect([losses.length, sitsOut]).toEqual([1 - held, false]);
    const back = await cluster.start('b', { store });
    expect(back.node.blobs.totals).toEqual({ count: held, bytes: held * 1000 });

    await cluster.start('a', { store: a.store });
    await cluster.run();
    const { blobs } = back.node;
    expect(await servedHash(back, hash)).toBe(hash);
    expect(Buffer.from(blobs.previewOf(await blobs.obtain(hash)).bytes)).toEqual(preview);
    expect([await keysOf(back, 'blob/wanted/'), (await back.verify()).problems]).toEqual([[], []]);
  });

  it.each([
    ['a decision', 'federation/', ending('decision/000000000002')],
    ['the founding', 'federation/', ending('/founding')],
    ['the name of the federation', 'local/federation', all],
    ["a peer's addresses", 'local/', (keys) => keys.filter((key) => /[0-9a-f]{64}$/.test(key))],
  ])('makes a voter that lost %s sit out a decision, and rejoin', async (_, prefix, pick) => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    const { slot } = a;
    const { store, sitsOut } = await repaired(c, prefix, pick);
    const back = await cluster.start('c', { store });
    await cluster.run(30_000);
    expectOneFederation([a, b, back]);
    const { council } = back.node.federation.seat;
    const signers = council.decision(slot + 1).certificate.votes.map(({ voter }) => voter);
    expect([sitsOut, signers.includes(c.id), council.status().sitsOut]).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('makes a voter sit out if its open votes are damaged', async () => {
    const cluster = new Cluster();
    const [a, ...others] = await cluster.mesh(...'abc');
    for (const { node } of others) await node.stop();
    await cluster.approve([a], set('max-blob-size', 1));
    const back = await cluster.start('a', await repaired(a, 'federation/', ending('/promises')));
    await cluster.run(30_000);
    expect(back.node.federation.seat.council.status()).toMatchObject({
      sitsOut: true,
      heardFrom: [],
    });
  });

  it('keeps the recorders and results that are sound', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const filters = { region: null, authorityClubs: null, ids: null, endorsements: null };
    const query = { kind: 'works', isDirectOnly: false, workId: null, ...filters };
    const { recorders } = a.node.hypertext;
    const [first, second] = [recorders.create(query), recorders.create(query)];
    const source = { sourceWorkId: null, sourceEditionId: null, isDirect: true };
    const elements = ['one', 'two'].map((text) => ({
      labels: [],
      inner: { Work: { work_id: a.create(text) } },
    }));
    for (const element of elements) {
      expect(await recorders.record(first, { element, ...source })).toBe(true);
    }

    const pick = (keys) => keys.filter((key) => /(roll|result\/1\/1|fossil\/2)$/.test(key));
    const { hypertext } = (await cluster.start('a', await repaired(a, 'local/', pick))).node;
    expect(hypertext.fossils.all().map(({ id }) => id)).toEqual([first]);
    expect(hypertext.recorders.results(first, 0, 9).items).toMatchObject([
      { number: 1, element: elements[1] },
    ]);
    expect(hypertext.fossils.find(second)).toBeUndefined();
  });
});
