// An empty node takes all that another has. As with the peers, both ends are in one process.
import assert from 'node:assert/strict';
import { present } from '../../src/runtime/invariant.js';
import { PASSAGE_LENGTH_MIN } from '../../src/runtime/limits.js';
import { BenchNode, showsAll } from '../drivers/bench-node.js';
import { atLeast, counted, type Report } from '../harness/figure.js';
import { isolated } from '../harness/isolated.js';
import { inTurns, median, perSecond } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { repeats, sized } from '../harness/settings.js';
import { type Patch, textAfter } from '../inputs/patch.js';
import { workText } from '../inputs/prose.js';
import { Typist } from '../inputs/typist.js';
import { installPeers } from '../peers/installation.js';
import { catchUpOrbitDb } from '../peers/orbitdb.js';
import { catchUpPouchDb } from '../peers/pouchdb.js';

const WORKS = sized(10_000);
const EDITS = sized(2000);
const SAMPLES = repeats(3);
const OURS = { module: import.meta.url, isOurs: true };

export async function catchUp(report: Report): Promise<void> {
  installPeers();
  await onWorks(report);
  await onEdits(report);
}

async function onWorks(report: Report): Promise<void> {
  const indexedMs: number[] = [];
  const { ours, theirs } = await inTurns(SAMPLES, {
    ours: async () => {
      const times = await takeWorks(WORKS);
      indexedMs.push(times.indexedMs);
      return times.levelMs;
    },
    theirs: () => catchUpPouchDb(WORKS),
  });
  const rate = (times: readonly number[]): number => perSecond(WORKS, median(times));
  const shared = { unit: 'works/s', beside: { what: 'PouchDB', value: rate(theirs) } };
  const what = `${counted(WORKS)} works of 1 KiB`;
  report({ what, value: rate(ours), ...shared, goal: atLeast(2) });
  report({ what: `${what}, until indexed for shared text`, value: rate(indexedMs), ...shared });
}

async function onEdits(report: Report): Promise<void> {
  const patches = new Typist(0).patches(EDITS);
  const { ours, theirs } = await inTurns(SAMPLES, {
    ours: () => takeEdits(patches),
    theirs: () => catchUpOrbitDb(patches),
  });
  report({
    what: `${counted(EDITS)} edits that were flushed one by one`,
    value: perSecond(EDITS, median(ours)),
    unit: 'edits/s',
    beside: { what: 'OrbitDB', value: perSecond(EDITS, median(theirs)) },
    goal: atLeast(30),
  });
}

const takeWorks = isolated({ ...OURS, label: 'catch-up-works' }, async (count: number) => {
  const source = await BenchNode.start(scratchFolder(), { port: 0 });
  const ids = await source.stock(count);
  const target = await caughtUpWith(source);
  const levelMs = performance.now() - target.startedAt;
  await target.indexed();
  const indexedMs = performance.now() - target.startedAt;

  const { reader, hypertext } = target.node;
  assert.equal(reader.count, count);
  for (const [index, id] of ids.entries()) assert.equal(reader.text(id), workText(index));
  const first = present(ids[0]);
  const refs = await hypertext.searches.references(first, PASSAGE_LENGTH_MIN, count, showsAll);
  const titles = refs.items.map(({ title }) => title);
  assert.deepEqual(titles, ['Work 1']);
  await Promise.all([source.stop(), target.stop()]);
  return { levelMs, indexedMs };
});

const takeEdits = isolated(
  { ...OURS, label: 'catch-up-edits' },
  async (patches: readonly Patch[]) => {
    const source = await BenchNode.start(scratchFolder(), { port: 0 });
    const id = source.create('');
    for (const patch of patches) await source.edit(id, [patch]);
    const target = await caughtUpWith(source);
    const levelMs = performance.now() - target.startedAt;

    assert.equal(target.node.reader.text(id), textAfter(patches));
    assert.equal(target.node.reader.lastRevision(id), patches.length);
    assert(target.node.status().blocks >= patches.length, 'some edits shared a block');
    await Promise.all([source.stop(), target.stop()]);
    return levelMs;
  },
);

/** Starts an empty node, which joins by an invite. */
async function caughtUpWith(source: BenchNode): Promise<BenchNode> {
  await source.indexed();
  const target = await BenchNode.start(scratchFolder(), { port: 0, invite: await source.invite() });
  await target.levelWith(source);
  return target;
}
