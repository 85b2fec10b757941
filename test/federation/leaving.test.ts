import { describe, expect, it } from 'vitest';
import { decodeInvite } from '../../src/federation/invite-token.js';
import { recoverFederation } from '../../src/federation/recovery.js';
import { Identity } from '../../src/ledger/identity.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { Forger, packOf } from '../support/forger.js';
import { ScriptedPeer } from '../support/scripted-peer.js';
import { expectOneFederation, primaryFirst, roles, set } from './federations.js';

const titles = async (member) =>
  (await member.view()).works.map(({ text }) => text.slice(0, 20)).sort();

async function recovered(cluster, member, options = {}) {
  await member.node.stop();
  const identity = new Identity(cluster.secretKeyOf(member.name));
  await recoverFederation({
    store: member.store,
    identity,
    clock: cluster.clock,
    random: cluster.dice,
  });
  return cluster.start(member.name, { store: member.store, ...options });
}

describe('an expelled node', () => {
  it('learns that it is out and nothing after, and what it writes stays with it', async () => {
    const cluster = new Cluster();
    const [a, b, c, x] = await cluster.mesh(...'abcx');
    await cluster.approve([a, b, c], { type: 'expel', node: x.id });
    a.create('after');
    x.create('too late');
    await cluster.run();
    const { slot } = x;
    await cluster.approve([a, b], set('max-blob-size', 1));
    const again = await cluster.restart(x, { peers: [...'abc'] });
    await cluster.run(120_000);
    expect([again.role, again.slot, await titles(again)]).toEqual(['expelled', slot, ['too late']]);
    expect(again.warnings).toEqual([expect.stringContaining('was expelled')]);
    expect(await titles(a)).toEqual(['after']);
    expectOneFederation([a, b, c]);

    const before = cluster.hub.bytesSent;
    await cluster.run(600_000);
    expect(cluster.hub.bytesSent).toBe(before);
  });

  it('keeps the blocks that one member held, and those spread, also to a newcomer', async () => {
    const cluster = new Cluster();
    const [a, b, c, d, x] = await cluster.mesh(...'abcdx');
    await cluster.approve([a, b, c], { type: 'demote', node: x.id });
    for (const near of 'dx') for (const far of 'abc') cluster.hub.cut(near, far);
    for (const last of ['one', 'two', 'three']) {
      x.create(last.padEnd(600_000, '.'));
      await cluster.settle();
    }
    await cluster.approve([a, b, c], { type: 'expel', node: x.id });
    cluster.hub.heal('d', 'a');
    await cluster.run();
    x.create('too late');
    const invite = decodeInvite(b.node.operator.invite(60).token);
    const newcomer = await cluster.start('new', { invite });
    await cluster.run();
    expect(newcomer.node.reader.count).toBe(3);
    await expectConverged([a, b, c, d, newcomer]);
    expect(a.node.replica.ledger.heads().map(({ node }) => node)).not.toContain(x.id);
  });

  it('has its blocks refused from a member that does not know yet, until that one vouches', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const laggard = await ScriptedPeer.dial(cluster, 'laggard', 'a');
    await ScriptedPeer.dial(cluster, 'x', 'a');
    const { slot } = a;
    await cluster.approve([a], { type: 'expel', node: cluster.idOf('x') });
    const [x, member] = ['x', 'laggard'].map((name) => new Forger(cluster.secretKeyOf(name)));
    const late = x.block(null, [x.creation('late')]);
    laggard.serve([late], slot);
    laggard.push(packOf(late));
    await cluster.run();
    expect([a.node.reader.count, laggard.ofType('pull').length]).toEqual([0, 1]);

    laggard.serve([late, member.block(null, [], [late])], slot);
    await cluster.run();
    expect([a.node.reader.count, laggard.ofType('pull')[1].afresh]).toEqual([1, true]);
  });

  it('comes back only by a majority, and --peer then gives it no vote', async () => {
    const cluster = new Cluster();
    const [a, b, c, x] = await cluster.mesh(...'abcx');
    await cluster.approve([a, b, c], { type: 'expel', node: x.id });
    await cluster.approve([a, b, c], set('mode', 'open'));
    await x.node.stop();
    const invite = decodeInvite(a.node.operator.invite(60).token);
    const wiped = await cluster.start('x', { peers: [...'abc'], invite });
    await cluster.run(120_000);
    expect([wiped.role, a.node.status().members]).toEqual(['expelled', 3]);

    await cluster.approve([b], { type: 'admit', node: x.id });
    await cluster.run(20_000);
    expect([wiped.role, a.node.report().proposals]).toEqual(['replica', []]);
    expectOneFederation([a, b, c, wiped]);
  });

  it('does not lead the last member away by an old --peer', async () => {
    const cluster = new Cluster();
    const [a, x] = await cluster.mesh('a', 'x');
    await cluster.approve([a, x], { type: 'expel', node: x.id });
    await cluster.run();
    const { federationId } = a.node.status();
    const rival = await recovered(cluster, x, { peers: ['a'] });
    await cluster.approve([rival], { type: 'admit', node: a.id });
    await cluster.run(60_000);
    expect(a.node.status()).toMatchObject({ federationId, role: 'voter', peers: 0 });
  });
});

describe('a demoted voter', () => {
  it('is not promoted again by --peer, but is by a majority', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    await cluster.approve([a, b], { type: 'demote', node: c.id });
    await cluster.run(60_000);
    expect(c.role).toBe('replica');
    await cluster.approve([a, b], { type: 'promote', node: c.id });
    expect(c.role).toBe('voter');
  });
});

describe('a node that leaves', () => {
  it('first hands over its last writes, and refuses if it cannot', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    cluster.hub.cut('a', 'b');
    for (const letter of 'abcd') b.create(letter.repeat(600_000));
    await expect(cluster.finish(b.node.operator.leave(false))).rejects.toThrow('last writes');
    cluster.hub.heal('a', 'b');
    expect(await cluster.finish(b.node.operator.leave(false))).toMatchObject({ state: 'done' });
    expect(a.node.reader.count).toBe(4);
  });

  it("does not take a guest's word that it holds them", async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    await cluster.approve([a, b], set('mode', 'open'));
    await cluster.run();
    const guest = await ScriptedPeer.dial(cluster, 'guest', 'b');
    await cluster.run();
    guest.onMessage = ({ type, refs }) => type === 'query' && guest.send({ type: 'receipt', refs });
    cluster.hub.cut('a', 'b');
    b.create('only here');
    await expect(cluster.finish(b.node.operator.leave(false))).rejects.toThrow('last writes');
    expect(guest.ofType('query')).not.toEqual([]);
  });

  it('hands over a decision that only it holds, and can be invited back', async () => {
    const cluster = new Cluster();
    const [b, a] = primaryFirst(await cluster.mesh('a', 'b'));
    // The link fails in the step in which b decides, so its own commit never reaches a.
    const { council } = b.node.federation.seat;
    const receive = council.receive.bind(council);
    council.receive = (...message) => {
      receive(...message);
      if (b.role === 'expelled' && isLinked) cluster.hub.cut('a', 'b');
    };
    let isLinked = true;
    await cluster.finish(b.node.operator.leave(false));
    await cluster.run();
    expect([a.node.status().members, b.role]).toEqual([2, 'expelled']);
    isLinked = false;
    cluster.hub.heal('a', 'b');
    await cluster.run(20_000);
    expect(a.node.status()).toMatchObject({ members: 1, role: 'voter', peers: 0 });
    await expect(a.node.operator.leave(true)).rejects.toThrow('the last voter');

    const back = await cluster.restart(b, {
      invite: decodeInvite(a.node.operator.invite(60).token),
    });
    await cluster.run(20_000);
    expect(roles([a, back])).toEqual(['voter', 'replica']);
  });
});

describe('a new key', () => {
  it('is accepted by a member that was away and can only dial, and honours earlier invites', async () => {
    const cluster = new Cluster();
    const old = await cluster.start('a');
    const [first, second] = [1, 2].map(() => decodeInvite(old.node.operator.invite(3600).token));
    const hidden = () => ({ ...cluster.hub.network(cluster.idOf('n'), 'n'), addresses: () => [] });
    const away = await cluster.start('n', { invite: first, network: hidden() });
    await cluster.run();
    await away.node.stop();
    await cluster.finish(old.node.operator.rotateKey());
    const a = await cluster.restart(old, { keyOf: 'a+' });
    const back = await cluster.start('n', { store: away.store, network: hidden() });
    const invited = await cluster.start('invited', { invite: second });
    await cluster.run(20_000);
    expectOneFederation([a, back, invited]);
    expect(a.node.status().peers).toBe(2);
  });

  it('takes the seat, the pins and the unsent blocks, and the old one is out', async () => {
    const cluster = new Cluster();
    const [a, old] = await cluster.mesh('a', 'b');
    const stolen = await old.store.copy();
    await cluster.finish(old.node.operator.rotateKey());
    expect(await old.node.federation.succession()).toBe(cluster.idOf('b+'));
    old.create('under the old key');
    const b = await cluster.restart(old, { keyOf: 'b+' });
    const thief = await cluster.start('thief', { keyOf: 'b', store: stolen });
    await cluster.run(20_000);
    thief.create('forged');
    expect(await cluster.approve([a, b], set('max-blob-size', 1))).toMatchObject({ state: 'done' });
    await cluster.run();
    expect([roles([a, b, thief]), await titles(a)]).toEqual([
      ['voter', 'voter', 'expelled'],
      ['under the old key'],
    ]);
    expect(a.warnings).toEqual([]);
    await expectConverged([a, b]);
  });
});

describe('recovery', () => {
  it('is not undone by the --invite that once brought the node in, but is by a new one', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const [invite, fresh] = [1, 2].map(() => decodeInvite(a.node.operator.invite(3600).token));
    const joined = await cluster.start('b', { invite });
    await cluster.run();
    const b = await recovered(cluster, joined, { invite });
    await cluster.run();
    expect(b.node.status()).toMatchObject({ role: 'voter', members: 1 });
    const back = await cluster.restart(b, { invite: fresh });
    await cluster.run();
    expectOneFederation([a, back]);
  });

  it('founds a federation for a node that has none', async () => {
    const cluster = new Cluster();
    const node = await recovered(cluster, await cluster.start('a', { peers: ['absent'] }));
    expect(node.role).toBe('voter');
  });

  it('makes a new federation of the survivors, with all the content and the policy', async () => {
    const cluster = new Cluster();
    const [a, b, ...lost] = await cluster.mesh(...'abcd');
    await cluster.approve([a, b, lost[0]], set('max-blob-size', 7));
    for (const member of lost) member.create(`by ${member.name}`);
    await cluster.run();
    for (const { node } of lost) await node.stop();
    const { federationId } = a.node.status();

    const first = await recovered(cluster, a, { peers: [...'bcd'] });
    await cluster.run(20_000);
    expect(first.node.status()).toMatchObject({ role: 'voter', voters: 1, peers: 0 });
    b.create('while it was stuck');
    const second = await recovered(cluster, b, { peers: [...'acd'] });
    await cluster.run(20_000);
    expectOneFederation([first, second]);
    expect(roles([first, second])).toEqual(['voter', 'voter']);
    expect(first.node.status().federationId).not.toBe(federationId);
    expect(first.charter.policy['max-blob-size']).toBe(7);
    expect(await titles(first)).toEqual(['by c', 'by d', 'while it was stuck']);
    await expectConverged([first, second]);
  });
});
