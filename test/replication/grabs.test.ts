import { describe, expect, it } from 'vitest';
import { LEASE_MS } from '../../src/replication/leases.js';
import { Cluster } from '../support/cluster.js';

async function lineWithWork() {
  const cluster = new Cluster();
  const [a, b, c] = await cluster.line('a', 'b', 'c');
  const id = a.create('text');
  await cluster.run();
  return { cluster, a, b, c, id, subject: a.subject(id) };
}

const typesOf = (events) => events.map((event) => event.type);

describe('a grab on another node', () => {
  it('is honoured through a relay, and its events keep their order', async () => {
    const { cluster, a, b, c, id, subject } = await lineWithWork();
    const events = c.watch(id);
    a.node.grabs.grab(subject, 7);
    await cluster.settle();
    expect(() => c.node.grabs.grab(subject, 7)).toThrow(/on another node/);
    expect(() => c.node.editor.revise(7, id, 'mine')).toThrow(/on another node/);
    const holder = c.node.grabs.holderOf(subject);
    expect([holder % 2 ** 32, b.node.grabs.holderOf(subject)]).toEqual([7, holder]);

    a.node.editor.revise(7, id, 'new text');
    a.node.grabs.release(subject, 7);
    await cluster.settle();
    expect(events).toEqual([
      { type: 'grabbed', session: holder },
      { type: 'revised', revision: 1, session: 0 },
      { type: 'released', session: holder },
    ]);
  });

  it('ends even if its release was missed, while that node grabs other works', async () => {
    const cluster = new Cluster();
    const [a, , c] = await cluster.mesh('a', 'b', 'c');
    const [missed, other] = [a.subject(a.create('one')), a.subject(a.create('two'))];
    a.node.grabs.grab(missed, 1);
    await cluster.run(100);
    cluster.hub.cut('a', 'c');
    a.node.grabs.release(missed, 1);
    await cluster.run(100);
    cluster.hub.heal('a', 'c');
    for (let round = 0; round < 3; round++) {
      a.node.grabs.grab(other, 1);
      a.node.grabs.release(other, 1);
      await cluster.run(LEASE_MS / 2);
    }
    expect(c.node.grabs.holderOf(missed)).toBeUndefined();
  });

  it('lasts as long as its node renews it', async () => {
    const { cluster, a, c, id, subject } = await lineWithWork();
    const events = c.watch(id);
    a.node.grabs.grab(subject, 1);
    await cluster.run(20 * LEASE_MS);
    expect(typesOf(events)).toEqual(['grabbed']);
  });

  it('expires when its node falls silent with the link still up', async () => {
    const { cluster, a, c, id, subject } = await lineWithWork();
    const events = c.watch(id);
    a.node.grabs.grab(subject, 1);
    await cluster.settle();
    a.store.stall();
    a.create('this flush never ends, and so nothing more is sent');
    await cluster.run(LEASE_MS - 1);
    expect(typesOf(events)).toEqual(['grabbed']);
    await cluster.run(1);
    expect(typesOf(events)).toEqual(['grabbed', 'released']);
  });

  it('stops binding the nodes that are cut off from it, and binds them again on healing', async () => {
    const { cluster, a, b, c, subject } = await lineWithWork();
    const isHeld = () => [b, c].map(({ node }) => node.grabs.holderOf(subject) !== undefined);
    a.node.grabs.grab(subject, 1);
    await cluster.settle();
    cluster.hub.cut('a', 'b');
    await cluster.run(20);
    expect(isHeld()).toEqual([false, false]);
    cluster.hub.heal('a', 'b');
    await cluster.run(1000);
    expect(isHeld()).toEqual([true, true]);
  });

  it('does not displace one taken here meanwhile, and both edits are kept', async () => {
    const { cluster, a, c, id, subject } = await lineWithWork();
    for (const { node } of [a, c]) node.grabs.grab(subject, 1);
    await cluster.settle();
    a.node.editor.revise(1, id, 'my text');
    c.node.editor.revise(1, id, 'text too');
    await cluster.settle();
    expect([a.text(id), c.text(id)]).toEqual(['my text too', 'my text too']);
  });
});
