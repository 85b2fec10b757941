import { describe, expect, it } from 'vitest';
import { Catalog } from '../../src/node/catalog.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { StagedStore } from '../../src/storage/staged-store.js';
import { Cluster, expectConverged } from '../support/cluster.js';

const key = (counter) => ({ clientId: 'laptop', counter });

async function apart(text) {
  const cluster = new Cluster();
  const [a, b] = await cluster.line('a', 'b');
  const id = a.create(text);
  await cluster.run();
  cluster.hub.cut('a', 'b');
  const meet = () => {
    cluster.hub.heal('a', 'b');
    return cluster.run();
  };
  return { cluster, a, b, id, base: a.node.reader.version(id), meet };
}

describe('a keyed request', () => {
  it('applies once when it is repeated, also after a restart', async () => {
    const { cluster, a, id, base } = await apart('one');
    expect(a.patch(id, [3, 0, '!'], base, key(1))).toBe(1);
    a.patch(id, [0, 0, '>']);
    const restarted = await cluster.restart(a);
    expect(restarted.patch(id, [3, 0, '!'], base, key(1))).toBe(1);
    expect(restarted.text(id)).toBe('>one!');
    expect(restarted.create('new', key(2))).toBe(restarted.create('new', key(2)));
  });

  it('applies once when it reaches a second node before the first block does', async () => {
    const { a, b, id, base, meet } = await apart('one');
    const created = [a, b].map((member) => member.create('new', key(1)));
    for (const member of [a, b]) member.patch(id, [3, 0, ' two'], base, key(2));
    a.patch(id, [4, 0, 'and ']);
    b.patch(id, [7, 0, '.']);
    await meet();
    expect([a.text(id), a.node.reader.lastRevision(id)]).toEqual(['one and two.', 3]);
    expect([created[0], a.node.reader.count]).toEqual([created[1], 2]);
    await expectConverged([a, b]);
  });

  it('is another change if its edit differs, and both stay editable', async () => {
    const { cluster, a, b, id, base, meet } = await apart('-');
    a.patch(id, [0, 0, 'left'], base, key(1));
    b.patch(id, [1, 0, 'right'], base, key(1));
    await meet();
    a.patch(id, [0, 1, 'L']);
    b.patch(id, [5, 1, 'R']);
    await cluster.run();
    const restarted = await cluster.restart(a);
    expect(restarted.text(id)).toBe('Left-Right');
    await expectConverged([restarted, b]);
  });
});

describe('requests without a key', () => {
  it('are each a change of their own, however alike', async () => {
    const { a, b, id, base, meet } = await apart('');
    for (const member of [a, a, b]) member.patch(id, [0, 0, 'x'], base);
    const created = new Set([a.create('same'), a.create('same'), b.create('same')]);
    await meet();
    expect([b.text(id), created.size]).toEqual(['xxx', 3]);
  });
});

describe('the number of a work', () => {
  it('stays with the first of two subjects that derive it', () => {
    const catalog = new Catalog(new StagedStore(new MemoryStore()), 'work');
    const subjects = ['f'.repeat(64), `${'f'.repeat(63)}e`];
    const ids = subjects.map((subject) => {
      const { id } = catalog.idOf(subject);
      catalog.add(id, subject);
      return id;
    });
    expect(ids[1]).toBe(ids[0] + 1);
    expect(ids.every(Number.isSafeInteger)).toBe(true);
    expect(subjects.map((subject) => catalog.idOf(subject).id)).toEqual(ids);
    expect(catalog.idOf('0'.repeat(64)).id).toBe(1004);
  });
});
