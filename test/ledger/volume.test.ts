import { describe, expect, it } from 'vitest';
import { SEGMENTS_PER_VOLUME, segmentsIn } from '../../src/ledger/volume.js';
import { repairStore } from '../../src/node/repair.js';
import { Cluster, expectConverged, TestStore } from '../support/cluster.js';

const SEGMENTS = 'index/subject/';
/** Somewhat fewer fill a segment. */
const KEYS_PER_SEGMENT = 1500;
const KEYS_PER_VOLUME = SEGMENTS_PER_VOLUME * KEYS_PER_SEGMENT;

function type(member, id, count) {
  const { length } = member.text(id);
  for (let at = 0; at < count; at++) member.patch(id, [length + at, 0, 'x']);
}

/** How many segments each value of the logs holds. */
async function shelfOf({ node, store }) {
  await node.settled();
  return [...(await store.entries(SEGMENTS)).values()].map((value) => segmentsIn(value).length);
}

describe('a volume', () => {
  it('gives every revision, with a snapshot from before it was bound or with none', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('');
    type(a, id, 3 * KEYS_PER_SEGMENT);
    await cluster.run();
    a.node.snapshots.stop();
    type(a, id, KEYS_PER_VOLUME - KEYS_PER_SEGMENT);
    await cluster.settle();
    expect((await shelfOf(a)).slice(0, 3)).toEqual([SEGMENTS_PER_VOLUME, 1, 1]);

    const revisions = [0, 1, 2000, 9000, 22_000, 24_000, a.node.reader.lastRevision(id)];
    const readingsAt = ({ node: { reader } }) =>
      revisions.map((at) => [reader.version(id, at), reader.editionAtRevision(id, at).text.length]);
    const before = readingsAt(a);
    const again = await cluster.restart(a);
    again.node.snapshots.stop();
    expect(readingsAt(again)).toEqual(before);
    expect(again.node.reader.open(id).snapshotLag).toBe(KEYS_PER_VOLUME - KEYS_PER_SEGMENT);

    await a.store.write(new Map([[`index/snapshot/${a.subject(id)}`, undefined]]));
    const bare = await cluster.restart(again);
    expect(readingsAt(bare)).toEqual(before);
    expect(bare.warnings).toEqual([]);
    await expectConverged([bare]);
  });

  it('gives a repair the changes of a lost pack', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('');
    type(a, id, KEYS_PER_VOLUME);
    await cluster.settle();
    expect((await shelfOf(a))[0]).toBe(SEGMENTS_PER_VOLUME);
    const version = a.node.reader.version(id);
    await a.node.stop();

    await a.store.write(new Map([['ledger/pack/00000003', undefined]]));
    const store = new TestStore();
    await repairStore(a.store, store, { self: a.id, mayHaveGaps: false });
    const back = await cluster.start('a', { store });
    expect(back.node.reader.version(id)).toBe(version);
  });

  it('is not made of long segments', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('');
    for (let count = 0; count < 1200; count++) a.patch(id, [0, 0, `${count % 10}`.repeat(3900)]);
    await cluster.settle();
    const shelf = await shelfOf(a);
    expect(shelf.length).toBeGreaterThan(SEGMENTS_PER_VOLUME);
    expect(new Set(shelf)).toEqual(new Set([1]));
  });

  it('is left unbound if a segment is missing, and writing goes on', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('');
    type(a, id, 3 * KEYS_PER_SEGMENT);
    await cluster.settle();
    const [first] = (await a.store.entries(SEGMENTS)).keys();
    await a.store.write(new Map([[first, undefined]]));
    type(a, id, KEYS_PER_VOLUME);
    await cluster.settle();
    expect(new Set(await shelfOf(a))).toEqual(new Set([1]));
  });
});
