import { describe, expect, it } from 'vitest';
import { Cluster, expectConverged } from '../support/cluster.js';
import { ScriptedPeer } from '../support/scripted-peer.js';

const HOUR_MS = 3_600_000;
const peerCounts = (members) => members.map(({ node }) => node.status().peers);

describe('a link', () => {
  it('is made by a node that is named by its id alone', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { peers: [{ node: cluster.idOf('b') }] });
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    expect(peerCounts([a, b])).toEqual([1, 1]);
  });

  it('is refused, with the reason, if the peer speaks another version', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const peer = await ScriptedPeer.dial(cluster, 'future', 'a', { version: 2 });
    expect([peer.isClosed, peer.received.map(({ type }) => type)]).toEqual([true, ['hello']]);
    expect(a.logs.map(({ message }) => message)).toContain(
      'a peer speaks protocol 2, and this node 1',
    );
  });
});

describe('addresses', () => {
  it('lets nodes start at once with one list, and keeps one link to each', async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh(...'abcd');
    expect(peerCounts(members)).toEqual([3, 3, 3, 3]);
    expect(members.flatMap((member) => member.warnings)).toEqual([]);
    const before = cluster.hub.bytesSent;
    await cluster.run(HOUR_MS);
    expect(cluster.hub.bytesSent).toBe(before);
  });

  it('pins the identity met first, until the operator names another', async () => {
    const cluster = new Cluster();
    const b = await cluster.start('b');
    let a = await cluster.start('a', { peers: ['b'] });
    await cluster.run();
    await b.node.stop();
    const impostor = await cluster.start('b', { keyOf: 'other', mode: 'open' });
    a = await cluster.restart(a, { peers: ['b'] });
    await cluster.run();
    expect(peerCounts([a, impostor])).toEqual([0, 0]);
    expect(a.warnings).toContainEqual(expect.stringContaining('at b is not the one pinned'));

    a = await cluster.restart(a, { peers: [{ address: 'b', node: cluster.idOf('other') }] });
    await cluster.run();
    expect(peerCounts([a, impostor])).toEqual([1, 1]);
  });

  it('are learnt from members, and outlive the one that told them', async () => {
    const cluster = new Cluster();
    const hub = await cluster.start('hub', { mode: 'open' });
    const members = [];
    for (const name of 'ab')
      members.push(await cluster.start(name, { mode: 'open', peers: ['hub'] }));
    await cluster.run();
    for (const { node } of [hub, ...members]) await node.stop();

    const again = [];
    for (const { name, store } of members) again.push(await cluster.start(name, { store }));
    again[0].create('without the hub');
    await cluster.run();
    expect(peerCounts(again)).toEqual([1, 1]);
    await expectConverged(again);
  });

  it('follow a named peer that has moved', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh('a', 'b', 'c');
    await c.node.stop();
    const moved = await cluster.start('elsewhere', { keyOf: 'c', store: c.store });
    await cluster.run();
    expect(peerCounts([a, b, moved])).toEqual([2, 2, 2]);
  });
});

describe('redial', () => {
  it('goes on for hours at a steady pace, and then catches the peer up', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { peers: ['b'], mode: 'open' });
    a.create('while you were away');
    await cluster.run(3 * HOUR_MS);
    const dialsPerSecond = a.node.counters().failedDials / (3 * 3600);
    expect(dialsPerSecond).toBeGreaterThan(0.19);
    expect(dialsPerSecond).toBeLessThan(0.41);
    expect(a.warnings).toEqual(['waiting for b to answer', 'cannot reach b; still trying']);

    const b = await cluster.start('b', { mode: 'open' });
    await cluster.run(5100);
    await expectConverged([a, b]);
  });

  it('leaves no timer behind when nodes stop', async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh('a', 'b', 'c');
    const id = members[0].create('held');
    members[0].node.grabs.grab(members[0].subject(id), 1);
    await cluster.settle();
    for (const { node } of members) await node.stop();
    await cluster.settle();
    expect(cluster.clock.timerCount).toBe(0);
  });
});
