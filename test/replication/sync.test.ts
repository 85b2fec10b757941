import { describe, expect, it } from 'vitest';
import { KiB, MiB } from '../../src/runtime/limits.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { eachSeed } from '../support/seeded.js';

/** Indexing megabytes of noise would take most of these tests' time, and has no part in them. */
class UnindexedCluster extends Cluster {
  async start(name, options = undefined) {
    const member = await super.start(name, options);
    member.node.hypertext.stop();
    return member;
  }
}

/** Works that do not compress, so that bytes on the wire tell what was sent. */
async function fill(cluster, member, count, bytesEach) {
  for (let made = 0; made < count; made++) {
    member.create(cluster.dice.bytes((bytesEach * 3) / 4).toString('base64'));
    await member.node.settled();
  }
}

async function bytesSentDuring(cluster, step) {
  const before = cluster.hub.bytesSent;
  await step();
  await cluster.run();
  return cluster.hub.bytesSent - before;
}

describe('live changes', () => {
  it('cross a line of five nodes with no timer firing', async () => {
    const cluster = new UnindexedCluster();
    const members = await cluster.line(...'abcde');
    const id = members[0].create('from a');
    await cluster.settle();
    members[4].patch(id, [6, 0, ' to e']);
    await cluster.settle();
    expect(members[0].text(id)).toBe('from a to e');
    expect(members.map(({ node }) => node.status().peers)).toEqual([1, 2, 2, 2, 1]);
    await expectConverged(members);
  });

  it('reach each node of a full mesh once', async () => {
    const cluster = new UnindexedCluster();
    const members = await cluster.mesh(...'abcde');
    const sent = await bytesSentDuring(cluster, () => fill(cluster, members[0], 1, 100 * KiB));
    expect(sent).toBeLessThan(4 * 80 * KiB);
    await expectConverged(members);
  });

  it('cite blocks from all over the archive, and no pack is read to find those', async () => {
    const cluster = new UnindexedCluster();
    const a = await cluster.start('a');
    const { ledger } = a.node.replica;
    const cited = [];
    for (let count = 0; count < 24; count++) {
      await fill(cluster, a, 1, 512 * KiB);
      cited.push(...ledger.heads());
    }
    a.store.readKeys = [];
    expect(cited.map((block) => ledger.find(block))).toEqual(cited);
    expect(a.store.readKeys).toEqual([]);
  });
});

describe('the cost of meeting', () => {
  it('follows the difference, and not the library', async () => {
    const cluster = new UnindexedCluster();
    const [a, b] = await cluster.line('a', 'b');
    await fill(cluster, a, 1500, KiB);
    await fill(cluster, b, 1500, KiB);
    await cluster.run();
    cluster.hub.cut('a', 'b');
    await fill(cluster, a, 1, KiB);
    await fill(cluster, b, 1, KiB);
    expect(await bytesSentDuring(cluster, () => cluster.hub.heal('a', 'b'))).toBeLessThan(8 * KiB);
    expect(b.digest).toBe(a.digest);
  });

  it('follows the difference when a chain has forked', async () => {
    const cluster = new UnindexedCluster();
    const [a, b] = await cluster.line('a', 'b');
    await fill(cluster, a, 2000, KiB);
    const backup = await a.store.copy();
    await fill(cluster, a, 20, KiB);
    await cluster.run();
    cluster.hub.cut('a', 'b');
    const restored = await cluster.restart(a, { store: backup });
    await fill(cluster, restored, 10, KiB);

    expect(await bytesSentDuring(cluster, () => cluster.hub.heal('a', 'b'))).toBeLessThan(70 * KiB);
    expect(b.node.reader.count).toBe(2030);
    await expectConverged([restored, b]);
  });

  it('is one copy of the library for a newcomer with three peers', async () => {
    const cluster = new UnindexedCluster();
    const peers = [...'abcd'];
    const members = await cluster.mesh(...'abc');
    await cluster.approve([members[0]], { type: 'admit', node: cluster.idOf('d') });
    for (const member of members) await fill(cluster, member, 40, 32 * KiB);
    await cluster.run();
    const sent = await bytesSentDuring(cluster, async () =>
      members.push(await cluster.start('d', { peers })),
    );
    expect(sent).toBeLessThan(120 * 26 * KiB);
    await expectConverged(members);
  });

  it('is little more when every page takes over a second', async () => {
    const cluster = new UnindexedCluster();
    const peers = [...'abcd'];
    const [a] = await cluster.mesh(...'abc');
    await cluster.approve([a], { type: 'admit', node: cluster.idOf('d') });
    await fill(cluster, a, 240, 32 * KiB);
    await cluster.run();
    const { hub, clock } = cluster;
    hub.delayBy(clock, () => 600);
    const before = hub.bytesSent;
    const d = await cluster.start('d', { peers });
    await cluster.run(60_000);
    expect(d.digest).toBe(a.digest);
    expect(hub.bytesSent - before).toBeLessThan(240 * 30 * KiB);
  });
});

describe('a stalled disk', () => {
  it('holds a catch-up at one page', async () => {
    const cluster = new UnindexedCluster();
    const [a, b] = await cluster.line('a', 'b');
    cluster.hub.cut('a', 'b');
    await fill(cluster, a, 40, 256 * KiB);
    await cluster.run();
    const release = b.store.stall();
    expect(await bytesSentDuring(cluster, () => cluster.hub.heal('a', 'b'))).toBeLessThan(MiB);
    expect(b.node.reader.count).toBeGreaterThan(0);
    release();
    await cluster.run();
    await expectConverged([a, b]);
  });

  it('drops pushes beyond its backlog, and pulls them later', async () => {
    const cluster = new UnindexedCluster();
    const [a, b] = await cluster.line('a', 'b');
    const release = b.store.stall();
    await fill(cluster, a, 40, 256 * KiB);
    await cluster.run();
    expect(b.node.reader.count).toBeLessThan(20);
    release();
    await cluster.run();
    await expectConverged([a, b]);
  });
});

describe('under partitions, crashes and restores from old copies', () => {
  it('nodes converge, keep what they acknowledged, and never change a revision', () =>
    eachSeed(8, async (dice) => {
      const cluster = new UnindexedCluster(dice);
      const names = [...'abcde'].slice(0, 2 + dice.below(4));
      const members = await (dice.chance(0.5) ? cluster.line(...names) : cluster.mesh(...names));
      const id = members[0].create('');
      await cluster.run();
      const pairs = names.flatMap((a) => names.map((b) => [a, b]));
      const healAll = async () => {
        for (const pair of pairs) cluster.hub.heal(...pair);
        await cluster.run();
      };
      const backups = new Map();
      const acknowledged = [];
      let readings = [];

      for (let step = 0; step < 150; step++) {
        const at = dice.below(members.length);
        const member = members[at];
        const roll = dice.below(100);
        if (roll < 60) {
          // Each edit adds a character of its own. The filler makes packs and segments seal.
          const mark = String.fromCodePoint(0x4e00 + step);
          const filler = dice.chance(0.04) ? '.'.repeat(dice.below(600_000)) : '';
          const { version } = dice.pick(member.history(id, dice.pick([1, 50])));
          const base = dice.chance(0.3) ? version : member.node.reader.version(id);
          const position = dice.below(
            member.node.reader.editionAtVersion(id, base).text.length + 1,
          );
          const revision = member.patch(id, [position, 0, mark + filler], base);
          const text = member.text(id);
          member.node.afterFlush(() => {
            acknowledged.push(mark);
            readings.push({ at, revision, text });
          });
        } else if (roll < 68) cluster.hub.cut(...dice.pick(pairs));
        else if (roll < 76) cluster.hub.heal(...dice.pick(pairs));
        else if (roll < 80) backups.set(at, await member.store.copy());
        else if (roll < 84) {
          // A crash: whatever is not yet on the disk never gets there.
          member.store.failure = new Error('power cut');
          members[at] = await cluster.restart(member, { store: await member.store.copy() });
        } else if (roll < 87 && backups.has(at)) {
          // What only the lost disk held is first given to the others, or it could not survive.
          await healAll();
          for (const other of names) cluster.hub.cut(member.name, other);
          members[at] = await cluster.restart(member, { store: await backups.get(at).copy() });
          readings = readings.filter((reading) => reading.at !== at);
        } else await cluster.run(dice.pick([0, 60, 3000]));
      }

      await healAll();
      await expectConverged(members);
      const text = members[0].text(id);
      expect(acknowledged.filter((mark) => text.split(mark).length !== 2)).toEqual([]);
      const reread = ({ at, revision }) =>
        members[at].node.reader.editionAtRevision(id, revision)?.text;
      expect(readings.filter((reading) => reread(reading) !== reading.text)).toEqual([]);
      for (const { node } of members) {
        expect(Object.values(node.counters().dropped)).toEqual([0, 0, 0, 0]);
        expect(node.counters().invalidChanges).toBe(0);
      }
    }));

  it('two live processes under one key converge through a third', async () => {
    const cluster = new UnindexedCluster();
    const hub = await cluster.start('hub', { mode: 'open' });
    const first = await cluster.start('a', { peers: ['hub'], mode: 'open' });
    const id = first.create('');
    await cluster.run();
    const twin = await cluster.start('twin', { keyOf: 'a', store: await first.store.copy() });
    for (let round = 0; round < 10; round++) {
      for (const member of [first, twin]) member.patch(id, [0, 0, 'x']);
      await cluster.run(300);
    }
    await cluster.run(60_000);
    expect(hub.text(id)).toBe('x'.repeat(20));
    await expectConverged([hub, first, twin]);
  });
});
