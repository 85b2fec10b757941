import { describe, expect, it } from 'vitest';
import { MiB, WOVEN_CODE_POINTS_MAX } from '../../src/runtime/limits.js';
import { Cluster } from '../support/cluster.js';
import { generateTrace, patchesOf, textsAfter } from '../support/edits.js';
import { testDice } from '../support/seeded.js';

describe('group commit', () => {
  it('shows a change to no caller, subscriber or peer before its flush', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.line('a', 'b');
    const id = a.create('one');
    await cluster.run();
    const events = a.watch(id);
    const replies = [];
    const sentBefore = cluster.hub.bytesSent;

    const release = a.store.stall();
    a.patch(id, [3, 0, ' two']);
    a.node.afterFlush(() => replies.push('the write'));
    await cluster.run();
    a.node.afterFlush(() => replies.push(`a read of ${a.text(id)}`));
    await cluster.run();
    expect([replies, events, b.text(id)]).toEqual([[], [], 'one']);
    expect(cluster.hub.bytesSent).toBe(sentBefore);

    release();
    await cluster.settle();
    expect(replies).toEqual(['the write', 'a read of one two']);
    expect([events.length, b.text(id)]).toEqual([1, 'one two']);
  });

  it('makes one block and one write of all that came during a flush', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const release = a.store.stall();
    const id = a.create('');
    for (let at = 0; at < 100; at++) {
      await cluster.settle();
      a.patch(id, [at, 0, 'x']);
    }
    release();
    expect(await a.verify()).toMatchObject({ blocks: 2, changes: 101, works: 1, problems: [] });
    expect(a.store.writeCount).toBe(2);
  });

  it("shows a node's first change in its history before any block is signed", async () => {
    const a = await new Cluster().start('a');
    expect(a.history(a.create('first'))).toMatchObject([{ node: a.node.id }]);
  });

  it('acknowledges and sends nothing more once a write has failed', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.line('a', 'b');
    const id = a.create('kept');
    await cluster.run();

    a.store.failure = new Error('no space left');
    a.patch(id, [0, 4, 'lost']);
    const replies = [];
    a.node.afterFlush(() => replies.push('the write'));
    expect((await a.node.failure).message).toBe('no space left');
    a.store.failure = undefined;
    a.patch(id, [0, 0, 'later ']);
    a.node.afterFlush(() => replies.push('a later one'));
    await cluster.run();

    const restarted = await cluster.restart(a);
    expect([replies, b.text(id), restarted.text(id)]).toEqual([[], 'kept', 'kept']);
    expect((await restarted.verify()).problems).toEqual([]);
  });
});

describe('a restart', () => {
  it('keeps every revision and version, and start-up reads no sealed pack or work', async () => {
    const cluster = new Cluster();
    const dice = testDice();
    const patches = patchesOf(generateTrace(dice, 12_000));
    let a = await cluster.start('a');
    const id = a.create('');
    const versions = [a.node.reader.version(id)];
    for (const patch of patches) {
      a.patch(id, patch);
      versions.push(a.node.reader.version(id));
      if (dice.chance(0.2)) await a.node.settled();
      if (dice.chance(0.0005)) a = await cluster.restart(a);
    }

    await a.node.stop();
    const digest = a.digest;
    expect((await a.store.entries('ledger/pack/')).size).toBeGreaterThan(2);
    a.store.readKeys = [];
    a = await cluster.start('a', { store: a.store });
    expect(a.digest).toBe(digest);
    expect(await a.node.reader.list({ limit: 9 })).toMatchObject([{ id, lastRevision: 12_000 }]);
    expect(a.store.readKeys.filter((key) => /^(ledger\/pack|index\/subject)/.test(key))).toEqual(
      [],
    );

    const revisions = [12_000, 0, 1, 6000, dice.below(12_000)];
    const expected = textsAfter(patches, revisions);
    expect(revisions.map((at) => a.node.reader.editionAtRevision(id, at)?.text)).toEqual(expected);
    expect(revisions.map((at) => a.node.reader.editionAtVersion(id, versions[at]).text)).toEqual(
      expected,
    );
    expect((await a.verify()).problems).toEqual([]);
  });

  it('loses no edit of works that are pushed out of the cache before their flush', async () => {
    const cluster = new Cluster();
    let a = await cluster.start('a');
    const ids = [0, 1, 2, 3].map((at) => a.create(String(at).repeat(14 * MiB)));
    let loads = 0;
    a.node.replica.library.loaded = () => loads++;
    for (const letter of 'ab') for (const id of ids) a.patch(id, [0, 0, letter]);
    expect(loads).toBeGreaterThan(0);

    a = await cluster.restart(a);
    expect(ids.map((id) => a.text(id).slice(0, 3))).toEqual(['ba0', 'ba1', 'ba2', 'ba3']);
  });
});

describe('a work that is replaced again and again', () => {
  it('takes no more text past the limit, and can still be cut', async () => {
    const a = await new Cluster().start('a');
    const length = WOVEN_CODE_POINTS_MAX / 8;
    const id = a.create('0'.repeat(length));
    for (const digit of '1234567') a.patch(id, [0, length, digit.repeat(length)]);
    expect(() => a.patch(id, [0, 0, 'x'])).toThrow(/go on in a new work/);
    a.patch(id, [0, length - 1, '']);
    expect(a.text(id)).toBe('7');
  });
});
