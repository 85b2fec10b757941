import { describe, expect, it } from 'vitest';
import { Cluster, expectConverged } from '../support/cluster.js';

async function parted(text) {
  const cluster = new Cluster();
  const [a, b] = await cluster.line('a', 'b');
  const id = a.create(text);
  const meet = async () => {
    cluster.hub.heal('a', 'b');
    await cluster.run();
    await expectConverged([a, b]);
    cluster.hub.cut('a', 'b');
  };
  await meet();
  return { cluster, a, b, id, meet };
}

const isListed = async ({ node }) =>
  (await node.reader.list({ limit: 1, archived: false })).length > 0;

describe('archiving', () => {
  it('keeps a concurrent edit, which does not bring the work back', async () => {
    const { a, b, id, meet } = await parted('text');
    a.node.editor.setArchived(1, id, true);
    b.patch(id, [4, 0, ' and more']);
    await meet();
    expect([await isListed(a), a.text(id)]).toEqual([false, 'text and more']);

    b.patch(id, [0, 0, 'yet ']);
    await meet();
    expect(await isListed(a)).toBe(false);
    b.node.editor.setArchived(1, id, false);
    await meet();
    expect(await isListed(a)).toBe(true);
  });

  it('yields to a concurrent unarchive', async () => {
    const { a, b, id, meet } = await parted('text');
    for (const { node } of [a, b]) node.editor.setArchived(1, id, true);
    b.node.editor.setArchived(1, id, false);
    await meet();
    expect(await isListed(a)).toBe(true);
  });
});

describe('a restore', () => {
  it('made on two nodes at once brings the text back once', async () => {
    const { a, b, id, meet } = await parted('first words');
    a.patch(id, [0, 5, 'last']);
    await meet();
    for (const member of [a, b]) {
      member.node.grabs.grab(member.subject(id), 1);
      member.node.editor.restore(1, id, 0);
    }
    await meet();
    expect([a.text(id), a.node.reader.conflicts(id, 0, 9)]).toEqual(['first words', []]);
  });
});

describe('a work with a conflict', () => {
  async function inConflict() {
    const parts = await parted('Monday');
    parts.a.patch(parts.id, [0, 6, 'Tuesday']);
    parts.b.patch(parts.id, [0, 6, 'Wednesday']);
    await parts.meet();
    return parts;
  }

  it('is resolved once by a keyed request that is retried at another node', async () => {
    const { a, b, id, meet } = await inConflict();
    const [conflict] = a.node.reader.conflicts(id, 0, 1);
    const key = { clientId: 'client', counter: 1 };
    for (const { node } of [a, b])
      node.editor.resolve(1, id, { conflictId: conflict.id, text: 'Friday', key });
    await meet();
    expect([a.text(id), a.node.reader.lastRevision(id)]).toEqual(['Friday', 3]);
  });

  it('is compared for its listeners less often when that is slow, and no change goes untold', async () => {
    const { cluster, a, id } = await inConflict();
    const counts = [];
    a.node.conflictEvents.subscribe(a.subject(id), (count) => counts.push(count));
    const { clock } = cluster;
    const elapsed = clock.elapsed.bind(clock);
    const { conflictEvents } = a.node;
    const outlineOf = conflictEvents.outlineOf.bind(conflictEvents);
    let spentComparing = 0;
    clock.elapsed = () => elapsed() + spentComparing;
    conflictEvents.outlineOf = (subject) => {
      spentComparing += 100;
      return outlineOf(subject);
    };
    for (const letter of 'abc') {
      a.patch(id, [1, 0, letter]);
      await cluster.settle();
    }
    expect(counts).toEqual([1]);
    await cluster.run();
    expect(counts).toEqual([1, 1]);
  });

  it('is loaded by the first list that needs its count, and not by later ones', async () => {
    const { cluster, a } = await inConflict();
    a.create('so that there is a flush');
    const again = await cluster.restart(a);
    again.store.readKeys = [];
    const entries = await again.node.reader.list({ limit: 9 });
    expect(entries.map(({ summary }) => summary.conflictCount).sort()).toEqual([0, 1]);
    expect(again.store.readKeys.filter((key) => key.startsWith('index/subject'))).toEqual([]);
  });
});
