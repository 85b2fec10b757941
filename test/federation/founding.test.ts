import { describe, expect, it } from 'vitest';
import { Cluster, expectConverged } from '../support/cluster.js';
import { cardOf, ScriptedPeer } from '../support/scripted-peer.js';
import { eachSeed } from '../support/seeded.js';
import { expectOneFederation, roles } from './federations.js';

function shuffled(dice, items) {
  const keyed = items.map((item) => [dice.below(1e9), item]);
  return keyed.sort(([a], [b]) => a - b).map(([, item]) => item);
}

const SHAPES = {
  mesh: (names) => names,
  ring: (names, at) => [names[(at + 1) % names.length]],
  'two-way ring': (names, at) => [names[(at + 1) % names.length], names.at(at - 1)],
};

/** Starts nodes in any order, at once or apart, over links of any speed. Some have run alone. */
async function startAnyhow(dice, shape, chanceOfAlone) {
  const cluster = new Cluster(dice);
  const names = [...'abcdef'].slice(0, 2 + dice.below(5));
  const stores = new Map();
  for (const name of names.filter(() => dice.chance(chanceOfAlone))) {
    const alone = await cluster.start(name);
    await alone.node.stop();
    stores.set(name, alone.store);
  }
  cluster.hub.delayBy(cluster.clock, () => dice.pick([0, 0, 1, 40]));
  const members = [];
  const pauses = dice.pick([[0], [0, 30], [0, 500, 20_000]]);
  for (const name of shuffled(dice, names)) {
    const peers = SHAPES[shape](names, names.indexOf(name));
    members.push(await cluster.start(name, { peers, store: stores.get(name) }));
    members.at(-1).create(`written at ${name}`);
    await cluster.run(dice.pick(pauses));
  }
  await cluster.run(60_000);
  return members;
}

describe('nodes that name each other', () => {
  it.each(Object.keys(SHAPES))('as a %s become one federation, with all their works', (shape) =>
    eachSeed(6, async (dice) => {
      const members = await startAnyhow(dice, shape, 0);
      expectOneFederation(members);
      if (shape === 'mesh') expect(roles(members)).toEqual(members.map(() => 'voter'));
      expect(members[0].node.reader.count).toBe(members.length);
      await expectConverged(members);
    }),
  );

  it('do so too if some have run alone before', () =>
    eachSeed(10, async (dice) => {
      const members = await startAnyhow(dice, 'mesh', 0.6);
      expectOneFederation(members);
      expect(roles(members)).toEqual(members.map(() => 'voter'));
      await expectConverged(members);
    }));

  it('do so too if two that have run alone are apart for the first seconds', async () => {
    const cluster = new Cluster();
    const stores = {};
    for (const name of 'ab') {
      const alone = await cluster.start(name);
      await alone.node.stop();
      stores[name] = alone.store;
    }
    const across = [...'ac'].flatMap((near) => [...'bd'].map((far) => [near, far]));
    for (const pair of across) cluster.hub.cut(...pair);
    const peers = [...'abcd'];
    const members = await Promise.all(
      peers.map((name) => cluster.start(name, { peers, store: stores[name] })),
    );
    await cluster.run(3000);
    for (const pair of across) cluster.hub.heal(...pair);
    await cluster.run(30_000);
    expectOneFederation(members);
  });

  it.each([
    ['at once', 0, false, 'replica'],
    ['after an hour', 3_600_000, false, 'pending'],
    ['after the peer that spoke for it is expelled', 0, true, 'pending'],
  ])('leave a place for one of their cycle; it asks %s', async (_, delayMs, expels, role) => {
    const cluster = new Cluster();
    const [peer, late] = ['peer', 'late'].map((name) => cluster.idOf(name));
    const a = await cluster.restart(await cluster.start('a'), { peers: [{ node: peer }] });
    const script = await ScriptedPeer.dial(cluster, 'peer', 'a', { joins: false });
    const seeking = (node, next) => cardOf(node, { isSeeking: true, names: [a.id, next] });
    const asking = { ...seeking(peer, late), asks: a.node.status().federationId };
    script.say('lobby', { type: 'cards', cards: [asking, seeking(late, peer)] });
    await cluster.run(delayMs + 1000);
    if (expels) await cluster.approve([a], { type: 'expel', node: peer });
    const member = await cluster.start('late', { peers: ['a'] });
    await cluster.run();
    expect(member.role).toBe(role);
  });

  it('wait for all to answer, say for whom, and serve their clients meanwhile', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { peers: ['b'] });
    const b = await cluster.start('b', { peers: ['c'] });
    const id = a.create('mine');
    await cluster.run();
    expect([roles([a, b]), a.text(id), b.node.reader.count]).toEqual([
      ['pending', 'pending'],
      'mine',
      0,
    ]);
    expect(a.warnings).toEqual([`waiting for ${b.id.slice(0, 12)} to answer`]);
    expect(b.warnings).toContain('waiting for c to answer');

    const c = await cluster.start('c', { peers: ['a'] });
    await cluster.run();
    expectOneFederation([a, b, c]);
    expect(a.charter.members[0].node).toBe([a.id, b.id, c.id].sort()[0]);
  });

  it('become voters along a line, whose ends hear each other only through it', async () => {
    const cluster = new Cluster();
    const members = await cluster.line(...'abcde');
    const voters = members.filter(({ role }) => role === 'voter');
    for (const { id } of members)
      await cluster.approve(
        members.filter(({ role }) => role === 'voter'),
        { type: 'promote', node: id },
      );
    expect([voters.length < 5, roles(members)]).toEqual([true, Array(5).fill('voter')]);
    const before = cluster.clock.elapsed();
    await cluster.approve(members, { type: 'set', policy: 'admit-approvals', value: 2 });
    expect(members.map(({ charter }) => charter.policy['admit-approvals'])).toEqual([
      2, 2, 2, 2, 2,
    ]);
    expect(cluster.clock.elapsed()).toBe(before);
  });
});

describe('a fresh node', () => {
  it("follows its peers' peers to a federation, and founds none", async () => {
    const cluster = new Cluster();
    const far = await cluster.start('far');
    const near = await cluster.start('near', { peers: ['far'] });
    const fresh = await cluster.start('fresh', { peers: ['near'] });
    await cluster.run();
    expect(roles([far, near, fresh])).toEqual(['voter', 'pending', 'pending']);
    await cluster.approve([far], { type: 'admit', node: fresh.id });
    await cluster.run();
    expect(roles([far, near, fresh])).toEqual(['voter', 'pending', 'replica']);
  });

  it('is not drawn into the federation of a stranger that names it', async () => {
    const cluster = new Cluster();
    const fresh = await cluster.start('fresh', { peers: ['absent'] });
    fresh.create('private');
    const [x] = await cluster.mesh('x', 'y');
    const stranger = await cluster.restart(x, { peers: ['fresh'] });
    await cluster.approve([stranger], { type: 'admit', node: fresh.id });
    await cluster.run(30_000);
    expect([fresh.role, stranger.node.reader.count]).toEqual(['pending', 0]);
  });
});

describe('federations that were founded apart', () => {
  it('refuse each other, and say why', async () => {
    const cluster = new Cluster();
    const [a] = await cluster.mesh('a', 'b');
    const [x] = await cluster.mesh('x', 'y');
    const ends = [
      await cluster.restart(a, { peers: ['x'] }),
      await cluster.restart(x, { peers: ['a'] }),
    ];
    for (const end of ends) end.create(end.name);
    await cluster.run(60_000);
    for (const { node, warnings } of ends) {
      expect([node.reader.count, node.status()]).toMatchObject([1, { members: 2, peers: 1 }]);
      expect(warnings).toEqual([expect.stringMatching(/founded apart .* federation recover/)]);
    }
  });
});
