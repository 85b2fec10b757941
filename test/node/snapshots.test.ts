import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { spellingOf, STAND_IN, textElement } from '../../src/content/element.js';
import { decodeSnapshot, encodeSnapshot } from '../../src/ledger/snapshot.js';
import { verifyStore } from '../../src/node/verify.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { DamageError } from '../../src/storage/store.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { WorkCopy } from '../support/work-copy.js';

const SNAPSHOTS = 'index/snapshot/';
const UNREADABLE = Buffer.from('unreadable');

/** Types at the end, and deletes every fifth letter. */
function type(member, id, count) {
  for (let at = 0, length = [...member.text(id)].length; at < count; at++) {
    if (at % 5 === 4) member.patch(id, [--length, 1, '']);
    else member.patch(id, [length++, 0, at % 7 === 0 ? '𝔘' : 'abc'[at % 3]]);
  }
}

async function snapshotsIn({ store }) {
  return [...(await store.entries(SNAPSHOTS)).values()].map(decodeSnapshot);
}

function rewritten(changesTo) {
  return (bytes) => {
    const snapshot = decodeSnapshot(bytes);
    const steps = encodeSnapshot({ ...snapshot, ...changesTo(snapshot) });
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
  };
}

function readingsOf({ node: { reader } }, id) {
  const last = reader.lastRevision(id);
  return {
    editions: [0, 1, last >> 1, last - 1, last].map((at) => reader.editionAtRevision(id, at)),
    version: reader.version(id),
    early: reader.version(id, 2),
    conflicts: reader.conflicts(id, 0, Infinity),
    attribution: reader.attribution(id, 0, Infinity),
  };
}

describe('a snapshot', () => {
  it('spares a load the sealed part of the log, and later revisions are replayed on it', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create('start');
    type(a, id, 1000);
    await cluster.run();
    expect(await snapshotsIn(a)).toEqual([]);

    type(a, id, 6000);
    await cluster.run();
    const [{ revisionCount, segmentStarts }] = await snapshotsIn(a);
    expect([revisionCount, segmentStarts.length > 1]).toEqual([7001, true]);
    type(a, id, 20);
    const before = readingsOf(a, id);

    const again = await cluster.restart(a);
    again.store.readKeys = [];
    expect(again.text(id)).toBe(before.editions.at(-1).text);
    expect(again.store.readKeys.filter((key) => /^index\/subject.*\/0+$/.test(key))).toEqual([]);
    expect(readingsOf(again, id)).toEqual(before);
    await expectConverged([again]);
  });

  it('keeps conflicts, elements, quotations, terms and the archive', async () => {
    const cluster = new Cluster();
    const options = { snapshotLagMax: 2 };
    const a = await cluster.start('a', options);
    const { editor } = a.node;
    const source = a.create('a line to quote');
    const elements = [{ offset: 0, length: 1, spelling: spellingOf(textElement('held')) }];
    const edition = { text: `${STAND_IN} on Monday in room 4`, elements };
    const id = editor.create(1, edition, undefined, { read: 0, edit: 0 });
    const base = a.node.reader.version(id);
    for (const day of ['Friday', 'Sunday']) a.patch(id, [5, 6, day], base);
    editor.quote(1, id, { sourceId: source, range: { start: 2, end: 6 }, position: 1 });
    editor.setArchived(1, id, true);
    await cluster.run();
    expect(await snapshotsIn(a)).toHaveLength(1);

    const stateOf = (member) => {
      const { work } = member.node.reader.open(id);
      return [readingsOf(member, id), work.view().quotes(), work.terms, work.isArchived];
    };
    const before = stateOf(a);
    expect([before[0].conflicts.length, before[1].length]).toEqual([1, 1]);
    const again = await cluster.restart(a, options);
    expect(stateOf(again)).toEqual(before);
    expect(again.node.reader.open(id).snapshotLag).toBe(0);
    await expectConverged([again]);
  });

  it('is written for a long work that is only read, and verify names one that is wrong', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const ids = ['one', 'two'].map((text) => a.create(text));
    for (const id of ids) type(a, id, 9);
    const again = await cluster.restart(a, { snapshotLagMax: 5 });
    for (const id of ids) again.text(id);
    await cluster.run();

    const [[key], [, other]] = await again.store.entries(SNAPSHOTS);
    await again.store.write(new Map([[key, other]]));
    expect((await again.verify()).problems).toEqual([expect.stringMatching(/its snapshot/)]);
  });

  it('that is being written is waited for by a call to catch up', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { snapshotLagMax: 5 });
    const id = a.create('start');
    type(a, id, 30);
    // Each reading of the clock ends a turn, so the snapshot takes many.
    let now = cluster.clock.elapsed();
    vi.spyOn(cluster.clock, 'elapsed').mockImplementation(() => (now += 2));
    void a.node.snapshots.catchUp();
    while (a.node.reader.open(id).snapshotLag > 0) await nextTurn();
    await a.node.snapshots.catchUp();
    await a.node.settled();
    expect(await snapshotsIn(a)).toHaveLength(1);
  });

  it.each([
    ['fails its checksum', () => undefined],
    ['is cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ['lacks columns', rewritten(({ columns }) => ({ columns: columns.slice(0, -3) }))],
    ['claims revisions that the log lacks', rewritten(() => ({ revisionCount: 500 }))],
  ])('that %s is passed over, and written again', async (_, damage) => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { snapshotLagMax: 5 });
    const id = a.create('start');
    type(a, id, 30);
    await cluster.run();
    const before = readingsOf(a, id);
    await a.node.stop();
    const { store } = a;
    const [[key, sound]] = await store.entries(SNAPSHOTS);
    const damaged = damage(sound) ?? UNREADABLE;
    await store.write(new Map([[key, damaged]]));
    const get = store.get.bind(store);
    store.get = (wanted) => {
      const value = get(wanted);
      if (wanted !== key || Buffer.compare(value, UNREADABLE) !== 0) return value;
      throw new DamageError(`${key} fails its checksum`);
    };
    const { problems } = await verifyStore(store, new MemoryStore());
    expect(problems).toEqual([expect.stringMatching(/its snapshot does not load/)]);

    // The work is too short to be given a snapshot for any other reason.
    const again = await cluster.start('a', { store });
    expect(readingsOf(again, id)).toEqual(before);
    await cluster.run();
    expect(again.warnings).toEqual([expect.stringMatching(/read from its log/)]);
    expect(Buffer.compare(store.get(key), sound)).toBe(0);
    await expectConverged([again]);
  });

  it('tells twins apart', () => {
    const copy = new WorkCopy(WorkCopy.creation('ab'));
    const [creation] = copy.changes;
    const insert = (text, start) => [{ start, deleted: 0, inserted: text }];
    for (const text of ['x', 'y']) {
      const first = copy.edit({ writer: 2, counter: 1 }, insert(text, 1), [creation]);
      copy.edit({ writer: 2, counter: 2 }, insert(text.toUpperCase(), 2), [first]);
    }
    const replayed = copy.replayed();
    copy.reload();
    const edit = copy.edit({ writer: 2, counter: 3 }, [{ start: 2, deleted: 2, inserted: '-' }]);
    expect(replayed.take(edit)).toBe(true);
    expect(copy.text()).toMatch(/^a(x-Y|y-X)b$/);
    expect(replayed.text()).toBe(copy.text());
  });
});
