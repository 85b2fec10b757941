import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { nameChange } from '../../src/ledger/change.js';
import { decodePack } from '../../src/ledger/pack.js';
import { VersionVector } from '../../src/reconciliation/version-vector.js';
import { signBulletin } from '../../src/replication/bulletin.js';
import { REFS_PER_MESSAGE_MAX } from '../../src/replication/messages.js';
import { MiB, PACK_ITEMS_MAX, WASTE_RATE } from '../../src/runtime/limits.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { Forger, packOf } from '../support/forger.js';
import { ScriptedPeer } from '../support/scripted-peer.js';

const PROFILE = { name: '', slot: 0, blocks: 0 };
const NO_DROPS = { forged: 0, malformed: 0, oversized: 0, unattached: 0 };

async function facingLiar(cluster = new Cluster()) {
  const a = await cluster.start('a', { mode: 'open' });
  const liar = await ScriptedPeer.dial(cluster, 'liar', 'a');
  await cluster.approve([a], { type: 'admit', node: cluster.idOf('liar') });
  await cluster.approve([a], { type: 'admit', node: cluster.idOf('other') });
  const [forger, other] = ['liar', 'other'].map((name) => new Forger(cluster.secretKeyOf(name)));
  return { cluster, a, liar, forger, other };
}

async function textsOn(member) {
  return (await member.view()).works.map((work) => work.text);
}

describe('a bad block', () => {
  it('takes the rest of its pack with it, is counted, and is not relayed', async () => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const witness = await ScriptedPeer.dial(cluster, 'witness', 'a');
    const good = forger.block(null, [forger.creation('good')]);
    const framed = { ...other.block(null, [other.creation('framed')]), signature: good.signature };
    liar.push(packOf(good, framed));
    liar.push(packOf(good).subarray(0, -1));
    await cluster.run();
    expect(a.node.counters().dropped).toEqual({ ...NO_DROPS, forged: 1, malformed: 1 });
    expect([await textsOn(a), witness.ofType('push')]).toEqual([[], []]);

    liar.push(packOf(good));
    await cluster.run();
    expect([await textsOn(a), witness.ofType('push').length]).toEqual([['good'], 1]);
  });

  it.each([
    ['a parent that nobody holds', (forger) => forger.block(forger.block(null, []), [])],
    ['a skipped sequence number', (forger, held) => forger.block({ ...held, sequence: 5 }, [])],
    ["another node's block as its previous", (_, held, other) => other.block(held, [])],
  ])('is dropped if a page gives it %s', async (_, make) => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const held = forger.block(null, [forger.creation('held')]);
    const orphan = make(forger, held, other);
    liar.onMessage = ({ type }) =>
      type === 'pull' && liar.send({ type: 'page', more: true, slot: 0, pack: packOf(orphan) });
    liar.push(packOf(held));
    liar.push(packOf(orphan));
    await cluster.run();
    expect(a.node.counters().dropped).toEqual({ ...NO_DROPS, unattached: 1 });
    expect(await a.verify()).toMatchObject({ blocks: 1, problems: [] });
  });
});

describe('an invalid change in a good block', () => {
  it.each([
    ['an unknown assertion', () => ({ body: Uint8Array.of(99) })],
    ['an author who has granted nothing', () => ({ author: 'a'.repeat(64) })],
    ["another node's origin", (other) => ({ origin: other.identity.id })],
    ['a subject that does not exist', () => ({ subject: 'b'.repeat(64) })],
    [
      'a parent that does not exist',
      () => ({ parents: [{ writer: 77, counter: 0, hash: 'c'.repeat(64) }] }),
    ],
    ['no parent', () => ({ parents: [] })],
    ['a parent and no subject', () => ({ subject: null })],
  ])('has no effect and blocks nothing, given %s', async (_, fieldsOf) => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const b = await cluster.start('b', { peers: ['a'] });
    const creation = forger.creation('');
    const invalid = forger.prepend(creation, 'bad', fieldsOf(other));
    const onInvalid = forger.change(creation.hash, [invalid], []);
    liar.push(
      packOf(forger.block(null, [creation, invalid, onInvalid, forger.prepend(creation, 'good')])),
    );
    await cluster.run();
    expect([await textsOn(a), a.node.counters().invalidChanges]).toEqual([['good'], 2]);
    await expectConverged([a, b]);
  });

  it("stays invalid if its parent is outside its block's past, whichever arrives first", async () => {
    const views = [];
    for (const order of [
      [0, 1, 2],
      [0, 2, 1],
    ]) {
      const { cluster, a, liar, forger, other } = await facingLiar();
      const creation = forger.creation('');
      const unseen = forger.prepend(creation, 'unseen');
      const dependent = forger.prepend(unseen, 'dependent ');
      const root = forger.block(null, [creation]);
      const blocks = [root, forger.block(root, [unseen]), other.block(null, [dependent], [root])];
      for (const at of order) liar.push(packOf(blocks[at]));
      await cluster.run();
      expect(await textsOn(a)).toEqual(['unseen']);

      liar.push(packOf(other.block(blocks[2], [dependent], [blocks[1]])));
      await cluster.run();
      expect(await textsOn(a)).toEqual(['unseendependent ']);
      views.push(await a.view());
    }
    expect(views[1]).toEqual(views[0]);
  });
});

describe('a great many chains', () => {
  const newForger = (cluster) => new Forger(cluster.dice.bytes(32));
  const rootsOf = (cluster, length) =>
    Array.from({ length }, () => newForger(cluster).block(null, []));

  it('leave a node able to start, when a pack alternates between unlike pasts', async () => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const roots = rootsOf(cluster, 800);
    const blocks = [forger.block(null, [], roots), other.block(null, [])];
    while (blocks.length < PACK_ITEMS_MAX) {
      blocks.push((blocks.length % 2 ? other : forger).block(blocks.at(-2), []));
    }
    const later = newForger(cluster).block(null, [], [blocks[10]]);
    for (const pack of [roots, blocks, [later]]) {
      liar.serve(pack);
      await cluster.run();
    }
    expect(a.node.replica.ledger.find(later)).toBeDefined();
    expect((await cluster.restart(a)).node.replica.ledger.find(later)).toBeDefined();
  });

  it('are taken up by several blocks, so that none outgrows a pack', async () => {
    const { cluster, a, liar } = await facingLiar();
    liar.serve(rootsOf(cluster, 2500));
    await cluster.run();
    a.create('after them all');
    await cluster.run();
    const blocks = liar.ofType('push').flatMap(({ pack }) => decodePack(pack).blocks);
    expect(blocks.map(({ seen }) => seen.length)).toEqual([1024, 1024, 452]);
    expect(a.node.replica.ledger.heads()).toHaveLength(1);
  });

  it('are pulled when a list of heads may have been cut short', async () => {
    const { cluster, liar, forger } = await facingLiar();
    const known = forger.block(null, []);
    liar.push(packOf(known));
    liar.send({ type: 'heads', refs: Array(REFS_PER_MESSAGE_MAX).fill(known) });
    await cluster.settle();
    expect(liar.ofType('pull')).toHaveLength(1);
  });
});

describe("a second process under a node's key", () => {
  it('can send the very block that the node is about to sign, and it is held once', async () => {
    const { cluster, a, liar } = await facingLiar();
    const twin = await cluster.start('twin', { keyOf: 'a' });
    const key = { clientId: 'client', counter: 1 };
    twin.create('once', key);
    await twin.node.settled();
    liar.push(twin.node.replica.ledger.pageBeyond(VersionVector.EMPTY).bytes);
    a.create('once', key);
    await cluster.run();
    await expectConverged([a, twin]);
  });
});

describe('a peer that withholds', () => {
  it.each([
    ['never answers', () => {}],
    [
      'answers slowly with nothing, for ever',
      (liar, cluster) =>
        cluster.clock.after(900, () =>
          liar.send({ type: 'page', more: true, slot: 0, pack: new Uint8Array() }),
        ),
    ],
  ])('delays a catch-up by one wait at most if it %s', async (_, answer) => {
    const { cluster, a, liar, forger } = await facingLiar();
    liar.onMessage = ({ type }) => type === 'pull' && answer(liar, cluster);
    liar.send({ type: 'heads', refs: [forger.block(null, [])] });
    await cluster.settle();
    expect(liar.ofType('pull')).toHaveLength(1);

    await cluster.approve([a], { type: 'admit', node: cluster.idOf('b') });
    const b = await cluster.start('b', { peers: ['a'], mode: 'open' });
    for (let page = 0; page < 10; page++) b.create('x'.repeat(600_000));
    await cluster.run(1000);
    expect(a.node.reader.count).toBe(10);
  });
});

describe('a message', () => {
  it("cannot grab a work in another node's name", async () => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const subject = a.subject(a.create('text'));
    const presence = { kind: 'presence', ...PROFILE, addresses: [], links: [other.identity.id] };
    const grabs = { kind: 'grabs', isComplete: true, grabs: [[subject, 1, null]] };
    const framed = { id: other.identity.id, sign: (hash) => forger.identity.sign(hash) };
    liar.send({ type: 'bulletin', bulletin: signBulletin(forger.identity, 1, presence) });
    const back = { ...presence, links: [forger.identity.id] };
    liar.send({ type: 'bulletin', bulletin: signBulletin(other.identity, 1, back) });
    liar.send({ type: 'bulletin', bulletin: signBulletin(framed, 1, grabs) });
    await cluster.settle();
    expect([a.node.grabs.holderOf(subject), a.node.counters().dropped.forged]).toEqual([
      undefined,
      1,
    ]);

    liar.send({ type: 'bulletin', bulletin: signBulletin(other.identity, 1, grabs) });
    await cluster.settle();
    expect(a.node.grabs.holderOf(subject)).toBeDefined();
  });
});

describe('work that is of no use', () => {
  /** A block that weighs 4 MiB, and packs into a few hundred bytes. */
  function heavy(forger, previous) {
    const blank = { subject: null, author: null, origin: null, parents: [], writer: 1, counter: 0 };
    return forger.block(previous, [
      nameChange({ ...blank, body: new Uint8Array(4 * MiB).fill(97) }),
    ]);
  }
  const AFFORDED = WASTE_RATE.amount / (4 * MiB);

  it.each([
    ['known', (forger) => packOf(heavy(forger, null))],
    ['unattached', (forger) => packOf(heavy(forger, forger.block(null, [])))],
    ['malformed', () => Buffer.concat([Buffer.of(1), deflateRawSync(Buffer.alloc(4 * MiB))])],
  ])('has pushes left to be pulled for a while, if they are %s', async (_, make) => {
    const { cluster, a, liar, forger, other } = await facingLiar();
    const pack = make(forger);
    const good = packOf(other.block(null, [other.creation('good')]));
    for (let count = 0; count < AFFORDED; count++) liar.push(pack);
    liar.push(good);
    await cluster.settle();
    expect([a.node.reader.count, liar.ofType('pull').length]).toEqual([0, 1]);
    await cluster.run(WASTE_RATE.perMs);
    liar.push(good);
    await cluster.settle();
    expect(await textsOn(a)).toEqual(['good']);
  });

  it('slows the pulling of pages that bring nothing', async () => {
    const { cluster, liar, forger, other } = await facingLiar();
    const page = { type: 'page', more: true, slot: 0, pack: packOf(heavy(forger, null)) };
    const pulls = () => liar.ofType('pull').length;
    liar.onMessage = ({ type }) => type === 'pull' && pulls() < 2 * AFFORDED && liar.send(page);
    liar.send({ type: 'heads', refs: [other.block(null, [])] });
    await cluster.settle();
    const atOnce = pulls();
    expect(atOnce).toBeLessThanOrEqual(AFFORDED + 2);
    await cluster.run(1000);
    expect(pulls()).toBe(atOnce + 2);
  });

  it('makes a repeated pull wait, also on a new link, and then answers it', async () => {
    const { cluster, liar, forger } = await facingLiar();
    liar.push(packOf(heavy(forger, null)));
    const pull = { type: 'pull', round: 2, afresh: true, refs: [] };
    for (let count = 0; count < 2 * AFFORDED; count++) {
      liar.send(pull);
      await cluster.settle();
    }
    expect(liar.ofType('page')).toHaveLength(AFFORDED + 1);
    liar.link.close();
    const again = await ScriptedPeer.dial(cluster, 'liar', 'a');
    again.send(pull);
    await cluster.settle();
    expect(again.ofType('page')).toHaveLength(0);
    await cluster.run(1000);
    expect(again.ofType('page')).toHaveLength(1);
  });
});
