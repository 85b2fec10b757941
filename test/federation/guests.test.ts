// What anyone can try in an open federation.
import { describe, expect, it } from 'vitest';
import { Identity } from '../../src/ledger/identity.js';
import { signBulletin } from '../../src/replication/bulletin.js';
import { Cluster } from '../support/cluster.js';
import { cardOf, ScriptedPeer } from '../support/scripted-peer.js';
import { set } from './federations.js';

function presenceOf(secretKey, serial, links = []) {
  const news = { kind: 'presence', addresses: [], links, name: '', slot: 0, blocks: 0 };
  return { type: 'bulletin', bulletin: signBulletin(new Identity(secretKey), serial, news) };
}

async function withGuest(...names) {
  const cluster = new Cluster();
  const voters = await cluster.mesh(...names);
  await cluster.approve(voters, set('mode', 'open'));
  const guest = await ScriptedPeer.dial(cluster, 'guest', 'a');
  await cluster.run();
  return { cluster, voters, a: voters[0], guest, id: cluster.idOf('guest') };
}

describe('a guest', () => {
  it('gets no bulletin relayed under a spare key, and its own at a bounded rate', async () => {
    const { cluster, guest, id } = await withGuest('a');
    const witness = await ScriptedPeer.dial(cluster, 'witness', 'a');
    await cluster.run();
    const before = witness.ofType('bulletin').length;
    for (let serial = 1; serial <= 400; serial++) {
      guest.send(presenceOf(cluster.dice.bytes(32), 1));
      guest.send(presenceOf(cluster.secretKeyOf('guest'), serial));
    }
    await cluster.settle();
    const signers = witness
      .ofType('bulletin')
      .map(({ bulletin }) => Buffer.from(bulletin).toString('hex', 0, 32));
    expect(signers.slice(before)).toEqual(Array(300).fill(id));
  });

  it('cannot make dead voters look alive', async () => {
    const { cluster, voters, a, guest } = await withGuest(...'abc');
    const dead = voters.slice(1);
    for (const { node } of dead) await node.stop();
    guest.send(
      presenceOf(
        cluster.secretKeyOf('guest'),
        1,
        dead.map(({ id }) => id),
      ),
    );
    await cluster.run();
    expect(a.node.report().missing).toHaveLength(2);
  });

  it("cannot get another node's works published", async () => {
    const { cluster, a, guest, id } = await withGuest('a');
    const { founding } = guest.heard('lobby').find(({ type }) => type === 'welcome');
    const alone = await cluster.start('victim');
    alone.create('private');
    const victim = await cluster.restart(alone, { peers: [{ node: id }] });
    guest.say('lobby', { type: 'knock', node: victim.id, name: '', via: id, hops: 0 });
    const lure = await ScriptedPeer.dial(cluster, 'guest', 'victim', { joins: false });
    const card = cardOf(id, { federation: guest.trustedIn, isMember: true, mode: 'closed' });
    lure.say('lobby', { type: 'cards', cards: [card] });
    await cluster.settle();
    lure.say('lobby', { type: 'welcome', founding });
    await cluster.settle();
    const { council } = a.node.federation.seat;
    const decisions = Array.from({ length: a.slot }, (_, at) => council.decision(at + 1));
    lure.say('consensus', { type: 'decisions', decisions });
    await cluster.run();
    expect([victim.node.federation.seat.isMember, lure.ofType('trust')]).toEqual([true, []]);

    const again = await cluster.restart(victim, { peers: ['a'] });
    await cluster.run();
    expect([again.role, a.node.reader.count]).toEqual(['pending', 0]);
    expect(again.warnings).toEqual([expect.stringContaining('--federation-mode open')]);
    await cluster.restart(again, { mode: 'open' });
    await cluster.run();
    expect(a.node.reader.count).toBe(1);
  });

  it('keeps its debt when it changes its key, which it can do three times', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    await cluster.approve([a], set('guest-quota', 1024));
    let guest = await cluster.start('g', { peers: ['a'] });
    await cluster.run();
    for (const keyOf of ['g+', 'g++', 'g+++']) {
      guest.create(keyOf.repeat(10_000));
      await cluster.run(1000);
      await cluster.finish(guest.node.operator.rotateKey());
      guest = await cluster.restart(guest, { keyOf });
      await cluster.run(1000);
    }
    expect([a.node.reader.count, a.node.status().peers]).toEqual([1, 1]);
    await expect(guest.node.operator.rotateKey()).rejects.toThrow('3 times');
  });

  it('can bring in made-up nodes, and one motion puts them all out', async () => {
    const { cluster, a, guest, id } = await withGuest('a');
    const from = a.slot + 1;
    for (let count = 0; count < 100; count++) {
      guest.say('lobby', {
        type: 'knock',
        node: cluster.idOf(`ghost${count}`),
        name: '',
        via: id,
        hops: 0,
      });
    }
    await cluster.settle();
    expect(a.node.report().knocks.length).toBeLessThanOrEqual(32);
    await cluster.run(60_000);
    const [, , wanted, ...ghosts] = a.charter.members.map(({ node }) => node);
    expect(ghosts.length).toBeGreaterThan(10);
    await cluster.approve([a], { type: 'admit', node: wanted });
    expect(await cluster.approve([a], { type: 'expel-guests', from })).toMatchObject({
      state: 'done',
    });
    expect(a.charter.members.map(({ node }) => node)).toEqual([a.id, id, wanted]);
  });
});
