import { describe, expect, it } from 'vitest';
import { proposalIdOf } from '../../src/governance/acts.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { eachSeed } from '../support/seeded.js';
import { DAY_MS, expectOneFederation, primaryFirst, roles, set, skewed } from './federations.js';

const SMALL_WORKS = set('max-work-size', 5);
const proposalsAt = ({ node }) => node.report().proposals;

describe('a proposal', () => {
  it('takes a majority, given by the same command or by its id, and a voter counts once', async () => {
    const cluster = new Cluster();
    const [a, b, c, d] = await cluster.mesh(...'abcd');
    const { state, proposal } = await cluster.approve([a, a, b], SMALL_WORKS);
    await cluster.settle();
    expect([state, proposalsAt(d)]).toMatchObject([
      'open',
      [{ approvedBy: [a.id, b.id], needed: 3 }],
    ]);
    const id = d.create('longer than five');

    const last = await cluster.finish(c.node.operator.approve(proposal.slice(0, 8), false));
    await cluster.settle();
    expect([last.state, proposalsAt(d)]).toEqual(['done', []]);
    expect(() => d.create('sixsix')).toThrow('the limit for a work is 5');
    expect(() => a.patch(id, [0, 0, '+'])).toThrow('the limit for a work is 5');
    a.patch(id, [0, 7, '']);
    expect(await cluster.approve([d], SMALL_WORKS)).toMatchObject({ state: 'done' });
  });

  it('is given by all operators at once, and each is told that it is done or open', async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh(...'abcd');
    const given = members.map(({ node }) => node.operator.propose(SMALL_WORKS));
    const states = (await cluster.finish(Promise.all(given))).map(({ state }) => state);
    expect(states.filter((state) => state !== 'open').length).toBeGreaterThanOrEqual(2);
    expect(states).not.toContain('waiting');
    expect(proposalsAt(members[0])).toEqual([]);
  });

  it('that comes too late is ordered all the same, so that it cannot be replayed', async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh(...'abcd');
    const motion = { type: 'admit', node: cluster.idOf('new') };
    const { slot } = members[0];
    await cluster.finish(Promise.all(members.map(({ node }) => node.operator.propose(motion))));
    await cluster.run();
    expect(members[0].charter.members.filter(({ stamp }) => stamp <= slot)).toEqual([]);
    expect(members.flatMap(({ warnings }) => warnings)).toEqual([]);
  });

  it('that a later one undoes while its command waits is not called done', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    await cluster.approve([a], { type: 'admit', node: cluster.idOf('absent') });
    const opening = a.node.operator.propose(set('mode', 'open')).catch(({ message }) => message);
    await cluster.run(500);
    await cluster.approve([a], set('mode', 'closed'));
    expect(await cluster.finish(opening)).toMatch(/a later decision has overtaken/);
  });

  it('loses an approval that is withdrawn', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh(...'abc');
    await cluster.approve([a], SMALL_WORKS);
    await cluster.finish(a.node.operator.withdraw(proposalIdOf(SMALL_WORKS)));
    expect(await cluster.approve([b], SMALL_WORKS)).toMatchObject({ state: 'open' });
  });

  it('expires after a week, even for a voter that backdates its approval', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    await cluster.approve([a], SMALL_WORKS);
    await cluster.run(7 * DAY_MS - 60_000);
    expect(proposalsAt(b)).toHaveLength(1);
    await cluster.run(180_000);
    expect(b.charter.proposals).toEqual([]);
    const liar = await cluster.restart(c, { clock: skewed(cluster.clock, -7 * DAY_MS) });
    await cluster.run();
    expect(await cluster.approve([liar], SMALL_WORKS)).toMatchObject({ state: 'open' });
  });

  it('expires also while its giver is away', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    await cluster.approve([a], SMALL_WORKS);
    await a.node.stop();
    const clock = skewed(cluster.clock, 8 * DAY_MS);
    const later = [await cluster.restart(b, { clock }), await cluster.restart(c, { clock })];
    await cluster.run();
    expect(proposalsAt(later[0])).toEqual([]);
    expect(await cluster.approve([later[0]], SMALL_WORKS)).toMatchObject({ state: 'open' });
    expect(await cluster.approve([later[1]], SMALL_WORKS)).toMatchObject({ state: 'done' });
  });
});

describe('without its primary', () => {
  it('a federation decides after one timeout, and then at once', async () => {
    const cluster = new Cluster();
    const [primary, , c] = primaryFirst(await cluster.mesh(...'abcd'));
    await primary.node.stop();
    const start = cluster.clock.elapsed();
    for (const size of [1, 2]) {
      expect(await cluster.approve([c], set('max-blob-size', size))).toMatchObject({
        state: 'open',
      });
      expect(cluster.clock.elapsed() - start).toBe(2000);
    }
  });
});

describe('without a quorum', () => {
  it('a command says who is missing and ends, and its request outlives a restart', async () => {
    const cluster = new Cluster();
    const [first, second, c, d] = primaryFirst(await cluster.mesh(...'abcd'));
    for (const { node } of [first, second]) await node.stop();
    const node = cluster.idOf('new');
    const verdict = await cluster.approve([c], { type: 'admit', node });
    expect(verdict.state).toBe('waiting');
    for (const part of [first.id.slice(0, 12), second.id.slice(0, 12), '1 offline and 1 lying']) {
      expect(verdict.message).toContain(part);
    }
    await cluster.approve([c], { type: 'admit', node });
    const [again] = [await cluster.restart(c), await cluster.restart(d)];
    expect(again.node.report().requests).toHaveLength(1);

    await cluster.run(600_000);
    await cluster.start(second.name, { store: second.store });
    await cluster.run(10_000);
    expect(again.node.federation.membership.has(node)).toBe(true);
  });

  it('voters that are linked but frozen are named as missing too', async () => {
    const cluster = new Cluster();
    const [a, b, ...frozen] = await cluster.mesh(...'abcd');
    for (const { store } of frozen) store.stall();
    const { message } = await cluster.approve([a], SMALL_WORKS);
    expect(message).toMatch(/^no quorum: 2 of 4 voters answer/);
    expect(b.node.report().missing.toSorted()).toEqual(frozen.map(({ id }) => id).sort());
  });

  it('is not where a removal leaves the rest, unless the operator insists', async () => {
    const cluster = new Cluster();
    const [a, , c] = await cluster.mesh(...'abc');
    await c.node.stop();
    await cluster.run();
    await expect(a.node.operator.leave(false)).rejects.toThrow(/would leave no quorum.*--force/);
    expect(await cluster.finish(a.node.operator.leave(true))).toMatchObject({ state: 'done' });
  });
});

describe('the status', () => {
  it("shows each member's reach and lag", async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    await c.node.stop();
    for (const text of ['one', 'two']) {
      a.create(text);
      await cluster.run();
    }
    await cluster.approve([a], SMALL_WORKS);
    await cluster.run();
    const of = ({ id }) => a.node.report().members.find(({ node }) => node === id);
    expect(of(b)).toMatchObject({
      name: 'b',
      isReachable: true,
      decisionsBehind: 0,
      blocksBehind: 0,
    });
    expect(of(c)).toMatchObject({ isReachable: false, decisionsBehind: 1, blocksBehind: 2 });
  });
});

describe('under churn, crashes, partitions and skewed clocks', () => {
  it('30. members agree on every decision, and end with the same log and works', () =>
    eachSeed(8, async (dice) => {
      const cluster = new Cluster(dice);
      const names = [...'abcde'].slice(0, 3 + dice.below(3));
      const members = await cluster.mesh(...names);
      cluster.hub.delayBy(cluster.clock, () => dice.pick([0, 0, 5, 150]));
      const pairs = names.flatMap((a) => names.map((b) => [a, b]));
      const charters = new Map();

      for (let step = 0; step < 60; step++) {
        const at = dice.below(members.length);
        const member = members[at];
        const roll = dice.below(100);
        if (roll < 30) {
          const { id: node } = dice.pick(members);
          const type = dice.pick(['promote', 'demote', 'expel', 'admit', 'admit', 'promote']);
          const motion = dice.chance(0.2) ? set('max-blob-size', step) : { type, node };
          for (const { node: voter } of members)
            voter.operator.propose(motion).catch(expectRefusal);
        } else if (roll < 45) member.create(`step ${step}`);
        else if (roll < 53) cluster.hub.cut(...dice.pick(pairs));
        else if (roll < 63) cluster.hub.heal(...dice.pick(pairs));
        else if (roll < 73) {
          member.store.failure = new Error('power cut');
          const clock = skewed(cluster.clock, dice.below(2 * DAY_MS) - DAY_MS);
          members[at] = await cluster.finish(
            cluster.restart(member, { store: await member.store.copy(), clock }),
          );
        }
        await cluster.run(dice.pick([0, 10, 300, 4000]));
        for (const { node, slot, charter } of members) {
          node.afterFlush(() => {
            if (!charters.has(slot)) charters.set(slot, []);
            charters.get(slot).push(charter);
          });
        }
      }

      for (const pair of pairs) cluster.hub.heal(...pair);
      await cluster.run(90_000);
      for (const seen of charters.values()) expect(seen).toEqual(seen.map(() => seen[0]));
      const inside = members.filter(({ role }) => role !== 'expelled');
      expectOneFederation(inside);
      expect(inside.flatMap(({ node }) => node.report().requests)).toEqual([]);
      expect(roles(inside)).toContain('voter');
      await expectConverged(inside);
    }));
});

function expectRefusal(error) {
  expect(error.name).toBe('Refusal');
}
