import { describe, expect, it, vi } from 'vitest';
import { Puller } from '../../src/replication/puller.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { VirtualClock } from '../support/virtual-clock.js';

const PAGE_MS = 10;

/** A puller with one peer, which has been asked for a first page. */
function pulling() {
  const clock = new VirtualClock();
  const pulledAt = [];
  const peer = { id: 'peer', send: () => pulledAt.push(clock.elapsed()) };
  const puller = new Puller({ branches: [] }, { afterFlush: (task) => task() }, clock, () => 0);
  puller.add(peer);
  puller.noteAhead(peer);
  const pass = (ms) => {
    for (const limit = clock.elapsed() + ms; clock.fireNext(limit););
  };
  const receivePage = (more = true) =>
    puller.receivePage(peer, more, () => {
      pass(PAGE_MS);
      return 'new';
    });
  return { puller, peer, pulledAt, pass, receivePage };
}

describe('a catch-up', () => {
  it('rests between pages only while the node has been writing', () => {
    const { puller, pulledAt, pass, receivePage } = pulling();
    receivePage();
    puller.noteWritten();
    receivePage();
    pass(1000);
    receivePage();
    expect(pulledAt).toEqual([0, 10, 20 + 5 * PAGE_MS, 1030]);
  });

  it('reads pushes again once its last page has come', () => {
    const { puller, peer, receivePage } = pulling();
    const isPaging = [true, false].map((more) => {
      receivePage(more);
      return puller.isPagingFrom(peer);
    });
    expect(isPaging).toEqual([true, false]);
  });

  it('is sent sealed packs as they are stored, and its server decodes none', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    for (let count = 0; count < 1500; count++) a.create(`work ${count}`);
    await cluster.run();
    const again = await cluster.restart(a, { peers: ['b'] });
    const { archive } = again.node.replica.ledger;
    const [read, bytesOf] = ['read', 'bytesOf'].map((method) => vi.spyOn(archive, method));

    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run(20_000);
    expect(b.digest).toBe(again.digest);
    expect(archive.packCount).toBeGreaterThan(4);
    expect(bytesOf).toHaveBeenCalledTimes(archive.packCount);
    expect(read).not.toHaveBeenCalled();
    await expectConverged([again, b]);
  });
});
