import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeInvite, invitationFor } from '../../src/federation/invite-token.js';
import { DecodeError } from '../../src/ledger/bytes.js';
import { KiB, LOBBY_MESSAGE_BYTES_MAX, STRANGERS_MAX } from '../../src/runtime/limits.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { Forger, packOf } from '../support/forger.js';
import { cardOf, ScriptedPeer } from '../support/scripted-peer.js';
import { check } from '../support/seeded.js';
import { expectOneFederation, roles, set } from './federations.js';

const inviteFrom = ({ node }, seconds = 3600) => decodeInvite(node.operator.invite(seconds).token);

describe('a closed federation', () => {
  it('gives a stranger nothing and takes nothing, and both print the command', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { commandFlags: ' --data-dir /a' });
    const b = await cluster.start('b', { peers: ['a'] });
    a.create('private');
    b.create('brought along');
    await cluster.run(60_000);
    expect([a.node.reader.count, b.node.reader.count]).toEqual([1, 1]);
    expect(b.node.status()).toMatchObject({ role: 'pending', federationId: null, peers: 0 });
    const command = `xudanu federation admit ${b.id}`;
    expect(a.warnings).toEqual([
      `a node called "b" asks to join; to admit it, run: ${command} --data-dir /a`,
    ]);
    expect(b.warnings).toEqual([expect.stringMatching(new RegExp(`run at a voter: ${command}$`))]);

    await cluster.approve([a], { type: 'admit', node: b.id });
    await cluster.run();
    expect(roles([a, b])).toEqual(['voter', 'replica']);
    await expectConverged([a, b]);
  });

  it('shows a stranger that claims to belong neither content nor log', async () => {
    const cluster = new Cluster();
    const [a] = await cluster.mesh('a', 'b');
    a.create('private');
    const { federationId: federation } = a.node.status();
    const forger = new Forger(cluster.secretKeyOf('x'));
    const attempts = [
      { type: 'pull', round: 2, afresh: false, refs: [] },
      { type: 'push', pack: packOf(forger.block(null, [forger.creation('spam')])) },
    ];
    for (const attempt of attempts) {
      const x = await ScriptedPeer.dial(cluster, 'x', 'a', { joins: false });
      const card = cardOf(cluster.idOf('x'), { federation, isMember: true, asks: federation });
      x.say('lobby', { type: 'cards', cards: [card] });
      x.send({ type: 'trust', federation });
      x.say('consensus', { type: 'fetch', slot: 0, epoch: 0 });
      await cluster.run();
      x.send(attempt);
      await cluster.run();
      expect(new Set(x.received.map(({ type }) => type))).toEqual(
        new Set(['hello', 'lobby', 'consensus']),
      );
      expect(new Set(x.heard('lobby').map(({ type }) => type))).toEqual(
        new Set(['cards', 'answer']),
      );
      for (const message of x.heard('consensus'))
        expect(message).toMatchObject({ type: 'status', slot: 0 });
      expect(x.isClosed).toBe(true);
    }
    expect(a.node.reader.count).toBe(1);
  });

  it('bounds what strangers can cost it', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const strangers = [];
    for (let count = 0; count < STRANGERS_MAX + 10; count++) {
      strangers.push(await ScriptedPeer.dial(cluster, `x${count}`, 'a'));
    }
    await cluster.run();
    expect(strangers.filter(({ isClosed }) => isClosed)).toEqual(strangers.slice(0, 10));
    expect([a.node.report().knocks.length, a.warnings.length, a.slot]).toEqual([
      STRANGERS_MAX,
      60,
      0,
    ]);
    strangers.at(-1).link.send(new Uint8Array(LOBBY_MESSAGE_BYTES_MAX + 1));
    await cluster.run();
    expect(a.node.counters().dropped.oversized).toBe(1);
  });

  it('takes as many approvals as its policy asks, and shows who waits at every voter', async () => {
    const cluster = new Cluster();
    const voters = await cluster.mesh(...'abc');
    await cluster.approve(voters, set('admit-approvals', 2));
    const d = await cluster.start('d', { peers: ['a'] });
    await cluster.run(120_000);
    expect(voters[2].node.report().knocks).toEqual([{ node: d.id, name: 'd' }]);
    for (const [at, role] of ['pending', 'replica'].entries()) {
      await cluster.approve([voters[at + 1]], { type: 'admit', node: d.id });
      await cluster.run();
      expect(d.role).toBe(role);
    }
  });

  it('22. is not held up by a promoted node that never comes', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const node = cluster.idOf('b');
    await cluster.approve([a], { type: 'admit', node });
    expect(await cluster.approve([a], { type: 'promote', node })).toMatchObject({ state: 'open' });
    expect(await cluster.approve([a], set('max-blob-size', 5))).toMatchObject({ state: 'done' });
    expect(a.node.status().voters).toBe(1);
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    expect(roles([a, b])).toEqual(['voter', 'voter']);
  });
});

describe('an invite', () => {
  it('admits one node as a replica, and tells the next that it is used', async () => {
    const cluster = new Cluster();
    const voters = await cluster.mesh(...'abc');
    const invite = inviteFrom(voters[1]);
    const racers = await Promise.all(['x', 'y'].map((name) => cluster.start(name, { invite })));
    await cluster.run();
    const [winner, loser] = racers.toSorted((a, b) => b.slot - a.slot);
    expect(roles([winner, loser])).toEqual(['replica', 'pending']);
    expect(loser.warnings).toEqual([expect.stringContaining('the invite has been used')]);
    expectOneFederation([...voters, winner]);
  });

  it("expires by its issuer's clock, and says so", async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const invite = inviteFrom(a, 60);
    await cluster.run(60_000);
    const late = await cluster.start('late', { invite });
    await cluster.run();
    expect([late.role, late.warnings]).toEqual([
      'pending',
      [expect.stringContaining('has expired')],
    ]);
  });

  it('outlives restarts at both ends, and the flag', async () => {
    const cluster = new Cluster();
    const issuer = await cluster.start('a');
    const invite = inviteFrom(issuer);
    await issuer.node.stop();
    const b = await cluster.restart(await cluster.start('b', { invite }));
    await cluster.run();
    expect(b.warnings).toEqual([expect.stringMatching(/^waiting to reach .* at a$/)]);
    const a = await cluster.start('a', { store: issuer.store });
    await cluster.run();
    expectOneFederation([a, b]);
  });

  it('that leads nowhere gives way to a later --peer', async () => {
    const cluster = new Cluster();
    const gone = await cluster.start('gone');
    const invite = inviteFrom(gone);
    await gone.node.stop();
    const open = await cluster.start('open', { mode: 'open' });
    const node = await cluster.restart(await cluster.start('b', { invite }), { peers: ['open'] });
    await cluster.run();
    expectOneFederation([open, node]);
  });

  it('cannot be spent by one who overhears it being used', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const invite = inviteFrom(a);
    const { proof } = invitationFor(cluster.idOf('b'), invite);
    const thief = await ScriptedPeer.dial(cluster, 'thief', 'a', { joins: false });
    const card = cardOf(cluster.idOf('thief'), { asks: invite.federation, invite: proof });
    thief.say('lobby', { type: 'cards', cards: [card] });
    await cluster.run();
    const b = await cluster.start('b', { invite });
    await cluster.run();
    expectOneFederation([a, b]);
  });

  it('is read however it was wrapped, and any other damage is named', async () => {
    const { token } = (await new Cluster().start('a')).node.operator.invite(60);
    expect(decodeInvite(` ${token.replaceAll(/.{40}/g, '$&\r\n')}\n`)).toEqual(decodeInvite(token));
    const place = fc.nat(token.length - 2);
    check(
      fc.property(place, fc.boolean(), (at, cuts) => {
        const rest = cuts ? '' : (token[at] === 'A' ? 'B' : 'A') + token.slice(at + 1);
        expect(() => decodeInvite(token.slice(0, at) + rest)).toThrow(DecodeError);
      }),
      200,
    );
  });
});

describe('an open federation', () => {
  it('takes anyone as a guest without a vote, also through a replica', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const b = await cluster.start('b', { peers: ['a'] });
    await cluster.run();
    cluster.hub.cut('a', 'c');
    const c = await cluster.start('c', { peers: ['b'] });
    await cluster.run();
    expectOneFederation([a, b, c]);
    expect(roles([a, b, c])).toEqual(['voter', 'replica', 'replica']);
    await expect(cluster.approve([b], { type: 'promote', node: b.id })).rejects.toThrow(
      'a replica',
    );
  });

  it('takes twelve at once and then twelve a minute, however many voters it has', async () => {
    const cluster = new Cluster();
    const voters = await cluster.mesh(...'abc');
    await cluster.approve(voters, set('mode', 'open'));
    for (let count = 0; count < 30; count++)
      await ScriptedPeer.dial(cluster, `x${count}`, 'abc'[count % 3]);
    const guests = () => voters[0].charter.members.length - 3;
    expect(guests()).toBe(12);
    await cluster.run(30_000);
    // Voters that pick different nodes in the same moment each pay for all of them.
    expect(guests()).toBeGreaterThanOrEqual(18);
    expect(guests()).toBeLessThanOrEqual(20);
    await cluster.run(70_000);
    expect(guests()).toBe(30);
  });

  it('is joined by a node with works only if its operator says so', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const alone = await cluster.start('b');
    alone.create('private');
    const wary = await cluster.restart(alone, { peers: ['a'] });
    await cluster.run();
    expect([wary.role, a.node.status().members]).toEqual(['pending', 1]);
    expect(wary.warnings).toEqual([
      expect.stringContaining('start it with --federation-mode open'),
    ]);
    const b = await cluster.restart(wary, { mode: 'open' });
    await cluster.run();
    await expectConverged([a, b]);
  });

  it("paces a guest's blocks, loses none, and holds up nobody else", async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    await cluster.approve([a], set('guest-quota', 600 * KiB));
    cluster.hub.cut('flood', 'calm');
    const [flood, calm] = await Promise.all(
      ['flood', 'calm'].map((name) => cluster.start(name, { peers: ['a'] })),
    );
    await cluster.run();
    for (let count = 0; count < 6; count++) {
      flood.create('x'.repeat(550 * KiB));
      await cluster.settle();
    }
    calm.create('in good time');
    await cluster.run(1000);
    expect([a.node.reader.count, calm.node.reader.count]).toEqual([3, 3]);
    await cluster.run(120_000);
    expect(a.node.reader.count).toBe(5);
    await cluster.approve([a], { type: 'quota', node: flood.id, value: null });
    await cluster.run(1000);
    await expectConverged([a, flood, calm]);
  });

  it('comes about only once every member has consented', async () => {
    const cluster = new Cluster();
    const [a, b, c, d] = await cluster.mesh(...'abcd');
    await d.node.stop();
    const verdict = await cluster.approve([a, b, c], set('mode', 'open'));
    expect(verdict).toMatchObject({
      state: 'open',
      message: expect.stringContaining(d.id.slice(0, 12)),
    });
    expect([a.node.status().mode, a.node.report().awaitedConsents]).toEqual(['closed', [d.id]]);
    await cluster.start('d', { store: d.store });
    await cluster.run(20_000);
    expect(a.node.status().mode).toBe('open');
  });
});
