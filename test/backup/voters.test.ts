import { describe, expect, it } from 'vitest';
import { markVotesLost } from '../../src/federation/records.js';
import { expectOneFederation, primaryFirst, set } from '../federation/federations.js';
import { Cluster } from '../support/cluster.js';

const statusOf = ({ node }) => node.federation.seat.council.status();

/** A disk as `restore` leaves it. `votes` gathers each vote that is written to it. */
async function backupOf({ store }) {
  const copy = await store.copy();
  await markVotesLost(copy);
  const write = copy.write.bind(copy);
  copy.votes = [];
  copy.write = (batch) => {
    for (const [key, value] of batch) if (key.endsWith('/promises') && value) copy.votes.push(key);
    return write(batch);
  };
  return copy;
}

describe('a restored voter', () => {
  it('that was the only one does not promote, a second time, a member that is away', async () => {
    const cluster = new Cluster();
    let a = await cluster.start('a', { mode: 'open' });
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    const store = await backupOf(a);
    const peers = [{ address: 'b', node: b.id }];
    await cluster.run(100_000);
    a = await cluster.restart(a, { peers });
    await cluster.run(30_000);
    expect(statusOf(a).voters).toHaveLength(2);
    await b.node.stop();
    a = await cluster.restart(a, { store, peers });
    await cluster.run(70_000);
    const back = await cluster.start('b', { store: b.store });
    await cluster.run(30_000);
    expectOneFederation([a, back]);
  });

  it('signs nothing while the others are too slow to decide, even after a restart', async () => {
    const cluster = new Cluster();
    const [a, b, c, d] = primaryFirst(await cluster.mesh(...'abcd'));
    const store = await backupOf(a);
    // They stay linked, and so look as if they could decide.
    const release = d.store.stall();
    let back = await cluster.restart(a, { store });
    await cluster.approve([back], set('max-blob-size', 1));
    back = await cluster.restart(back);
    await cluster.run(130_000);
    expect([store.votes, statusOf(back).sitsOut]).toEqual([[], true]);
    expect(back.warnings).toContainEqual(expect.stringContaining('nothing has been decided'));

    release();
    await cluster.run(60_000);
    expectOneFederation([back, b, c, d]);
    await d.node.stop();
    await cluster.restart(back);
    await cluster.run();
    expect(await cluster.approve([b], set('max-blob-size', 2))).toMatchObject({ state: 'open' });
    expect(store.votes).not.toEqual([]);
  });

  it('does not vote again when every voter is up and nothing can be decided', async () => {
    const cluster = new Cluster();
    const [a, ...others] = await cluster.mesh(...'abc');
    const stores = await Promise.all(others.map(backupOf));
    for (const { node } of others) await node.stop();
    for (const [at, { name }] of others.entries()) await cluster.start(name, { store: stores[at] });
    const { slot } = a;
    await cluster.run(130_000);
    expect([a.slot, ...stores.map(({ votes }) => votes)]).toEqual([slot, [], []]);
  });

  it('is not misled by a peer that shows it an old log, from before it was a voter', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    const [store, stale] = [await backupOf(b), await a.store.copy()];
    await cluster.approve([a], { type: 'promote', node: b.id });
    await cluster.run();
    await a.node.stop();
    const back = await cluster.restart(b, { store });
    await cluster.start('a', { store: stale });
    await cluster.run(130_000);
    expect([back.node.status().peers, statusOf(back).sitsOut]).toEqual([1, true]);
    expect(back.warnings).toEqual([]);
  });

  it("of two waits for the other, takes no replica's word, and keeps its old proposal", async () => {
    const cluster = new Cluster();
    const [a, b] = primaryFirst(await cluster.mesh('a', 'b'));
    await cluster.approve([a], { type: 'admit', node: cluster.idOf('c') });
    const c = await cluster.start('c', { peers: [a.name] });
    await cluster.run();
    const store = await backupOf(a);
    // The other voter's prepare reaches its disk, and nobody else.
    const release = b.store.stall();
    await cluster.approve([a], set('max-blob-size', 1));
    await a.node.stop();
    release();
    await b.node.stop();

    const back = await cluster.start(a.name, { store });
    await cluster.run(130_000);
    expect([back.node.status().peers, store.votes]).toEqual([1, []]);
    const other = await cluster.start(b.name, { store: b.store });
    await cluster.run(60_000);
    expect(statusOf(back).sitsOut).toBe(false);
    expectOneFederation([back, other, c]);
    const decided = back.node.federation.seat.council.outcomes(a.slot + 1);
    expect(decided.flatMap(({ events }) => events)).toMatchObject([{ type: 'approved' }]);
  });

  it.each([
    ['catches up from its replica first', true, 1],
    ['goes on without a replica that is gone', false, 0],
  ])('that is the only one %s', async (_, isReplicaUp, regained) => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    const [store, slot] = [await backupOf(a), a.slot];
    await cluster.approve([a], set('max-work-size', 1000));
    await b.node.stop();
    const back = await cluster.restart(a, { store });
    await cluster.approve([back], set('max-blob-size', 2));
    expect(store.votes).toEqual([]);
    if (isReplicaUp) await cluster.start('b', { store: b.store });
    await cluster.run(60_000);
    expect([back.slot, back.charter.policy['max-blob-size']]).toEqual([slot + regained + 1, 2]);
  });

  it('that is alone answers its first command', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    await cluster.run();
    const back = await cluster.restart(a, { store: await backupOf(a) });
    expect(await cluster.approve([back], set('max-blob-size', 2))).toMatchObject({ state: 'done' });
  });
});
