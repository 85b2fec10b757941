import { cpSync, readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verifyStore } from '../../src/node/verify.js';
import { LevelStore } from '../../src/storage/level-store.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';
import { ScriptedPeer, cardOf } from '../support/scripted-peer.js';
import { expectOneFederation, primaryFirst, set } from './federations.js';

const sitsOut = ({ node }) => node.federation.seat.council.status().sitsOut;
const lastSigners = ({ node, slot }) =>
  node.federation.seat.council.decision(slot).certificate.votes.map(({ voter }) => voter);

describe('a vote', () => {
  it('16. does not leave the node before it is flushed', async () => {
    const cluster = new Cluster();
    const [a, b] = primaryFirst(await cluster.mesh('a', 'b'));
    const { slot } = a;
    const release = b.store.stall();
    expect(await cluster.approve([a], set('max-blob-size', 1))).toMatchObject({ state: 'waiting' });
    expect(a.slot).toBe(slot);
    release();
    await cluster.run(10_000);
    expect(a.slot).toBe(slot + 1);
  });
});

describe('a voter that has lost its disk', () => {
  it.each([
    ['wiped', () => undefined],
    ['restored from a copy', (copy) => copy],
  ])('19. when %s, sits out one decision and then votes again', async (_, diskOf) => {
    const cluster = new Cluster();
    const [a, b, c, d] = primaryFirst(await cluster.mesh(...'abcd'));
    const copy = await d.store.copy();
    await cluster.approve([d], set('max-blob-size', 1));
    const back = await cluster.restart(d, { store: diskOf(copy), peers: [...'abcd'] });
    await cluster.run();
    expect(back.warnings).toEqual([expect.stringContaining('has lost votes')]);
    expect([lastSigners(a).includes(back.id), sitsOut(back)]).toEqual([false, false]);
    expectOneFederation([a, b, c, back]);

    await c.node.stop();
    await cluster.approve([a], set('max-blob-size', 2));
    expect(lastSigners(a)).toContain(back.id);
  });

  it('19. learns of a vote that it cast in the open slot, and does not cast another', async () => {
    const cluster = new Cluster();
    const [a, b, c, d] = primaryFirst(await cluster.mesh(...'abcd'));
    const copy = await b.store.copy();
    for (const { node } of [c, d]) await node.stop();
    await cluster.approve([a], set('max-blob-size', 1));
    const back = await cluster.restart(b, { store: copy });
    await cluster.run();
    expect(sitsOut(back)).toBe(true);
    const rest = await Promise.all([c, d].map(({ name, store }) => cluster.start(name, { store })));
    await cluster.run(30_000);
    expect(sitsOut(back)).toBe(false);
    expectOneFederation([a, back, ...rest]);
  });

  it('does not split the log if it is the only voter, however long the log', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const b = await cluster.start('b', { peers: ['a'] });
    for (let size = 0; size < 140; size++) await cluster.approve([a], set('max-blob-size', size));
    a.create('kept');
    await cluster.run();
    const wiped = await cluster.restart(a, { store: undefined, peers: ['b'] });
    await cluster.run(20_000);
    expectOneFederation([wiped, b]);
    expect(wiped.charter.policy['max-blob-size']).toBe(139);
    const restarted = await cluster.restart(wiped);
    expect(restarted.charter).toEqual(wiped.charter);
    await cluster.run();
    await expectConverged([restarted, b]);
  });

  it('votes again in the end if too many have lost theirs for anything to be decided', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh(...'abc');
    const wiped = [];
    for (const { node } of [b, c]) await node.stop();
    for (const name of 'bc') wiped.push(await cluster.start(name, { peers: ['a'] }));
    await cluster.run(120_000);
    expect(wiped.map(sitsOut)).toEqual([false, false]);
    expect(await cluster.approve([a, ...wiped], set('max-blob-size', 1))).toMatchObject({
      state: 'done',
    });
  });
});

describe("LevelDB's log", () => {
  it('18. cut at any length gives a whole prefix of the decisions', async () => {
    const cluster = new Cluster();
    const folder = join(scratchFolder(), 'store');
    const store = await LevelStore.open(folder, { create: true });
    const a = await cluster.start('a', { store });
    for (let size = 1; size <= 6; size++) {
      await a.node.operator.propose(set('max-blob-size', size));
      await a.node.settled();
    }
    await a.node.stop();
    await store.close();

    const file = readdirSync(folder).find((name) => name.endsWith('.log'));
    const { size } = statSync(join(folder, file));
    const slots = new Set();
    for (let share = 0; share <= 24; share++) {
      const copy = `${folder}-${share}`;
      cpSync(folder, copy, { recursive: true });
      truncateSync(join(copy, file), Math.floor((size * share) / 24));
      const torn = await LevelStore.open(copy, { create: false });
      const { problems, decisions } = await verifyStore(torn, new MemoryStore());
      const again = await cluster.start('a', { store: torn });
      expect([problems, again.slot >= decisions]).toEqual([[], true]);
      if (again.slot > 0) expect(again.charter.policy['max-blob-size']).toBe(again.slot);
      slots.add(decisions);
      await again.node.stop();
      await torn.close();
    }
    expect([...slots]).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });
});

describe('a decision', () => {
  const edited = (change) => (value) => {
    const json = JSON.parse(Buffer.from(value));
    return Buffer.from(JSON.stringify(change(json) ?? json));
  };
  const withoutVote = ({ certificate }) => void certificate.votes.pop();
  const withOtherRequest = ({ batch }) => void (batch.requests[0] += ' ');

  it.each([
    [
      'a certificate one vote short',
      /decision/,
      -1,
      edited(withoutVote),
      /lacks \d distinct voters/,
    ],
    ['a rewritten request', /decision/, 1, edited(withOtherRequest), /not signed by a voter/],
    ['a missing decision', /decision/, 2, () => undefined, /after slot 2: a decision is missing/],
    ['a missing last decision', /decision/, -1, () => undefined, /is missing/],
    ['a rewritten outcome', /outcomes/, 0, edited(() => []), /the outcome of slot 1/],
    [
      'a rewritten founding',
      /founding/,
      0,
      edited((text) => text.replace('closed', 'open')),
      /founding/,
    ],
  ])('is checked by verify, which names %s', async (_, pattern, position, damage, problem) => {
    const [a] = await new Cluster().mesh(...'abc');
    expect(await a.verify()).toMatchObject({ decisions: a.slot, problems: [] });
    const entries = [...(await a.store.entries('federation/'))];
    const [key, value] = entries.filter(([name]) => pattern.test(name)).at(position);
    await a.store.write(new Map([[key, damage(value)]]));
    expect((await a.verify()).problems.at(-1)).toMatch(problem);
  });

  it("changes nothing if it is another federation's, replayed, or far ahead", async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const other = await cluster.start('other', { keyOf: 'a' });
    for (const size of [1, 2]) await cluster.approve([other], set('max-blob-size', size));
    const peer = await ScriptedPeer.dial(cluster, 'peer', 'a');
    const card = cardOf(cluster.idOf('peer'), { federation: peer.trustedIn, isMember: true });
    peer.say('lobby', { type: 'cards', cards: [card] });
    const { charter } = a;
    const own = a.node.federation.seat.council.decision(1);
    const foreign = other.node.federation.seat.council.decision(2);
    for (const decision of [own, { ...own, slot: 2 }, { ...own, slot: 2 ** 50 }, foreign]) {
      peer.say('consensus', { type: 'decisions', decisions: [decision] });
      peer.say('consensus', { type: 'requests', requests: decision.batch.requests });
    }
    await cluster.run();
    expect([a.slot, a.node.counters().dropped.forged]).toEqual([1, 2]);
    expect(a.charter).toBe(charter);
  });
});
