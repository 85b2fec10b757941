import { describe, expect, it } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { indexKeys } from '../../src/transclusion/keys.js';
import { Cluster, expectConverged, showsAll } from '../support/cluster.js';
import { matchesOf, prose, proseInAnyScript, sharedLengths } from '../support/prose.js';
import { eachSeed, testDice } from '../support/seeded.js';
import { sized } from '../support/size.js';

const ALL = { limit: 10_000 };
const TILES = indexKeys.tile(0).replace(/0+$/, '');

async function sharing(member, id, lengthMin = 50) {
  const { items } = await member.node.hypertext.searches.references(
    id,
    lengthMin,
    10_000,
    showsAll,
  );
  return new Map(items.map((each) => [each.id, each.sharedLength]));
}

async function bytesUnder(store, prefix) {
  return [...(await store.entries(prefix))].reduce(
    (sum, [key, value]) => sum + key.length + value.length,
    0,
  );
}

/** The bytes that a store is given from now on. */
function metered(store) {
  const meter = { bytes: 0 };
  const write = store.write.bind(store);
  store.write = (batch) => {
    for (const [key, value] of batch) meter.bytes += key.length + (value?.length ?? 0);
    return write(batch);
  };
  return meter;
}

describe('the index of shared text', () => {
  it('agrees with a brute-force search through edits, merges, restores and restarts', async () => {
    let sharers = 0;
    await eachSeed(sized(5, 20), async (dice) => {
      const cluster = new Cluster(dice);
      let a = await cluster.start('a');
      const textOf = (length) => {
        if (dice.chance(0.15)) return proseInAnyScript(dice, 1 + dice.below(9)).repeat(length >> 3);
        return proseInAnyScript(dice, length);
      };
      const ids = [0, 30, 900, 9000, 30_000].map((length) => a.create(textOf(length)));
      const versions = new Map(ids.map((id) => [id, [a.node.reader.version(id)]]));
      const excerpt = (length) => {
        const symbols = [...a.text(dice.pick(ids))];
        const start = dice.below(symbols.length + 1);
        return symbols.slice(start, start + length).join('');
      };
      const edit = (id) => {
        const version = dice.chance(0.7) ? a.node.reader.version(id) : dice.pick(versions.get(id));
        const { length } = [...a.node.reader.editionAtVersion(id, version).text];
        const start = dice.pick([0, length, dice.below(length + 1), dice.below(length + 1)]);
        const deleted = Math.min(dice.pick([0, 0, 1, 40, 3000, 20_000]), length - start);
        const size = dice.pick([0, 1, 49, 50, 51, 300, 12_000]);
        a.patch(id, [start, deleted, dice.chance(0.7) ? excerpt(size) : textOf(size)], version);
        versions.get(id).push(a.node.reader.version(id));
      };

      for (let round = 0; round < 14; round++) {
        for (let count = 1 + dice.below(5); count > 0; count--) edit(dice.pick(ids));
        if (dice.chance(0.15)) {
          const id = dice.pick(ids);
          a.node.grabs.grab(a.subject(id), 1);
          a.node.editor.restore(1, id, dice.below(a.node.reader.lastRevision(id)));
          a.node.grabs.releaseAll(1);
        }
        if (dice.chance(0.2)) a = await cluster.restart(a);
        if (dice.chance(0.2)) await cluster.run();

        const id = dice.pick(ids);
        const others = ids.filter((other) => other !== id).map((other) => [other, a.text(other)]);
        const lengthMin = dice.pick([50, 50, 50, 12, 51, 200]);
        const expected = sharedLengths(a.text(id), others, lengthMin);
        expect(await sharing(a, id, lengthMin)).toEqual(expected);
        sharers += expected.size;

        const needle = excerpt(dice.pick([3, 49, 50, 120])) || 'none';
        const found = await a.node.hypertext.searches.occurrences(needle, ALL, showsAll);
        const all = ids.map((each) => [each, matchesOf(needle, a.text(each))]);
        const holders = all.filter(([, matches]) => matches.length > 0).sort(([x], [y]) => x - y);
        expect(JSON.stringify(found.items.map((each) => [each.id, each.matches]))).toBe(
          JSON.stringify(holders),
        );
      }
      await expectConverged([a]);
    });
    expect(sharers).toBeGreaterThan(40);
  });

  it('stays exact when a long text is asked about again and again, while others come to share it', () =>
    eachSeed(sized(2, 20), async (dice) => {
      const a = await new Cluster(dice).start('a');
      const long = a.create(prose(dice, 40_000));
      const ids = [long, ...[0, 500, 6000].map((length) => a.create(prose(dice, length)))];
      for (let round = 0; round < 12; round++) {
        const [to, from] = [dice.pick(ids), dice.chance(0.7) ? long : dice.pick(ids)];
        const start = dice.below(a.text(from).length + 1);
        const passage = a.text(from).slice(start, start + dice.pick([0, 50, 80, 9000]));
        const { length } = a.text(to);
        const at = dice.below(length + 1);
        a.patch(to, [at, Math.min(dice.pick([0, 300]), length - at), `${passage}#`]);
        if (dice.chance(0.1)) ids.push(a.create(a.text(long)));
        const others = ids.slice(1).map((id) => [id, a.text(id)]);
        expect(await sharing(a, long)).toEqual(sharedLengths(a.text(long), others, 50));
      }
    }));

  it('reads only the tiles that are new, or shared, when a long text is asked about again', async () => {
    const dice = testDice();
    const a = await new Cluster().start('a');
    const text = prose(dice, 500_000);
    const id = a.create(text);
    const tilesReadBy = async (expected) => {
      await a.node.hypertext.searches.occurrences(text.slice(0, 50), ALL, showsAll);
      await a.node.settled();
      a.store.readKeys = [];
      expect(await sharing(a, id)).toEqual(expected);
      return new Set(a.store.readKeys.filter((key) => key.startsWith(TILES))).size;
    };
    expect(await tilesReadBy(new Map())).toBeGreaterThan(30);
    a.patch(id, [1000, 0, '!']);
    const quoter = a.create(`#${text.slice(300_000, 300_100)}#`);
    expect(await tilesReadBy(new Map([[quoter, 100]]))).toBeLessThan(10);
  });

  it('indexes between searches while they are frequent, and otherwise lets writes gather', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create(prose(testDice(), 500));
    const pendingAfterWrite = async () => {
      a.patch(id, [0, 0, '!']);
      await cluster.run(50);
      return a.node.hypertext.searches.index.pendingIds.size;
    };
    await sharing(a, id);
    expect(await pendingAfterWrite()).toBe(1);
    await sharing(a, id);
    expect(await pendingAfterWrite()).toBe(0);
    await cluster.run(200);
    expect(await pendingAfterWrite()).toBe(1);
  });

  it('finds a passage of exactly 50 at every alignment, and none of 49', async () => {
    const dice = testDice();
    const a = await new Cluster().start('a');
    const long = prose(dice, 40_000);
    const id = a.create(long);
    await sharing(a, id);
    const { placed } = a.node.hypertext.searches.index.textOf(id);
    const expected = new Map();
    for (let start = placed[1].start - 55; start < placed[1].start + 5; start++) {
      expected.set(a.create(`${'#'.repeat(start % 60)}${long.slice(start, start + 50)}#`), 50);
      a.create(`#${long.slice(start, start + 49)}#`);
    }
    expect(await sharing(a, id)).toEqual(expected);
    for (const other of expected.keys()) expect((await sharing(a, other)).get(id)).toBe(50);
  });

  it.each([
    ['prose', (dice) => prose(dice, 1_000_000)],
    ['one letter', () => 'a'.repeat(1_000_000)],
  ])('re-indexes only the neighbourhood of an edit in a megabyte of %s', async (_, make) => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const text = make(testDice());
    const [id, copy] = [a.create(text), a.create(text)];
    await cluster.run();
    a.patch(id, [500_000, 0, '!']);
    await a.node.settled();
    const meter = metered(a.store);
    a.store.readKeys = [];
    await cluster.run();
    expect(meter.bytes).toBeGreaterThan(1000);
    expect(meter.bytes).toBeLessThan(80_000);
    expect(a.store.readKeys.length).toBeLessThan(40);
    expect(await sharing(a, id)).toEqual(new Map([[copy, 1_000_000]]));
    expect((await a.verify()).problems).toEqual([]);
  });

  it('is whole after a crash at any flush while a large work is indexed and cut down', async () => {
    const dice = testDice();
    const cluster = new Cluster();
    const disks = [];
    // Each step then takes a turn of its own, and is flushed by itself.
    let ticks = 0;
    const clock = Object.assign(Object.create(cluster.clock), {
      elapsed: () => cluster.clock.elapsed() + 5 * ticks++,
      soon: (task) => cluster.clock.soon(task),
    });
    const a = await cluster.start('a', { clock });
    const text = prose(dice, 400_000);
    const [id, other] = [a.create(text), a.create(text.slice(390_000, 390_100))];
    await a.node.settled();
    const write = a.store.write.bind(a.store);
    a.store.write = async (batch) => {
      const isIndexing = [...batch.keys()].some((key) => key.startsWith('index/text/layout/'));
      await write(batch);
      if (isIndexing) disks.push(await a.store.copy());
    };
    await sharing(a, id);
    a.patch(id, [1000, 380_000, '']);
    await sharing(a, id);
    await a.node.stop();

    expect(disks.length).toBeGreaterThan(5);
    for (const store of disks) {
      const again = await new Cluster().start('a', { store });
      expect(await sharing(again, other)).toEqual(new Map([[id, 100]]));
      expect((await again.verify()).problems).toEqual([]);
    }
  });

  it('counts a passage once where a long query is asked in parts', async () => {
    const a = await new Cluster().start('a');
    const text = prose(testDice(), 2 ** 20 + 5000);
    const [id, other] = [a.create(text), a.create(text.slice(2 ** 20 - 100, 2 ** 20 + 100))];
    expect(await sharing(a, id)).toEqual(new Map([[other, 200]]));
  });

  it('finds a lone passage of a long text, wherever it lies about the end of a step', async () => {
    const a = await new Cluster().start('a');
    const text = prose(testDice(), 100_000);
    const id = a.create(text);
    for (const start of [0, 8192 - 50, 8192 - 49, 8192 - 1, 8192, 3 * 8192 - 20, 100_000 - 50]) {
      const other = a.create(`#${text.slice(start, start + 50)}#`);
      expect(await sharing(a, id), `at ${start}`).toEqual(new Map([[other, 50]]));
      a.node.editor.setArchived(1, other, true);
    }
  });

  it('gives back its room when text is deleted', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const id = a.create(prose(testDice(), 200_000));
    await cluster.run();
    expect(await bytesUnder(a.store, 'index/text/')).toBeGreaterThan(50_000);
    a.patch(id, [0, 200_000, '']);
    await cluster.run();
    expect(await bytesUnder(a.store, 'index/text/')).toBeLessThan(1000);
  });

  it('bounds the matches in repetitive text, and says so', async () => {
    const a = await new Cluster().start('a');
    const id = a.create('a'.repeat(1_000_000));
    const found = await a.node.hypertext.searches.occurrences('a'.repeat(5000), ALL, showsAll);
    expect(found).toMatchObject({ isCut: true, items: [{ id }] });
    expect(found.items[0].matches.length).toBe(100_000);
    expect(found.items[0].matches.at(-1)).toEqual({ start: 99_999, end: 104_999 });
  });

  it('loads no work to find who shares, and keeps on when one cannot be read', async () => {
    const cluster = new Cluster();
    let a = await cluster.start('a');
    const passage = prose(testDice(), 80);
    const ids = [1, 2, 3].map((number) => a.create(`${passage}${number}`));
    await cluster.run();
    const damaged = a.create('not yet indexed');
    const key = `index/subject/${a.subject(damaged)}/00000000`;
    await a.node.stop();
    await MemoryStore.prototype.write.call(a.store, new Map([[key, undefined]]));
    a = await cluster.start('a', { store: a.store });
    await cluster.run();
    expect(a.warnings).toEqual([expect.stringMatching(`cannot index ${damaged}`)]);

    a.store.readKeys = [];
    const { transcluders } = await a.node.hypertext.transcluders.ofRegion(
      ids[0],
      [{ start: 0, end: 80 }],
      { isDirectOnly: true, shows: showsAll },
    );
    expect(transcluders.map((each) => each.id)).toEqual(ids.toSorted((x, y) => x - y));
    const logs = a.store.readKeys.filter((read) => read.startsWith('index/subject/'));
    expect(logs.filter((read) => !read.includes(a.subject(ids[0])))).toEqual([]);
  });
});

describe('who had a passage first', () => {
  const firstOf = async (member, id) =>
    (await member.node.hypertext.searches.references(id, 50, 9, showsAll)).items[0].first;

  it('goes by the text and not by the work, also within one block', async () => {
    const a = await new Cluster().start('a');
    const passage = prose(testDice(), 200);
    const older = a.create('An older work. ');
    const original = a.create(passage);
    a.patch(older, [15, 0, passage]);
    expect([await firstOf(a, older), await firstOf(a, original)]).toEqual([original, original]);
  });

  it("is the one that the other had seen, whatever the copier's clock says", async () => {
    const cluster = new Cluster();
    const clock = Object.assign(Object.create(cluster.clock), {
      now: () => cluster.clock.now() - 86_400_000,
      elapsed: () => cluster.clock.elapsed(),
      after: (...args) => cluster.clock.after(...args),
      soon: (task) => cluster.clock.soon(task),
    });
    const a = await cluster.start('a', { peers: ['b'] });
    const b = await cluster.start('b', { peers: ['a'], clock });
    await cluster.run();
    const dice = testDice();
    const passage = prose(dice, 200);
    const original = a.create(passage);
    // It seals a pack between the two.
    a.create(prose(dice, 600_000));
    await cluster.run();
    const copy = b.create(passage);
    await cluster.run();
    for (const member of [a, b]) {
      expect([await firstOf(member, original), await firstOf(member, copy)]).toEqual([
        original,
        original,
      ]);
    }
  });

  it('stays so when it repeats the passage, whenever a node has indexed it', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const dice = testDice();
    const passage = prose(dice, 200);
    cluster.hub.cut('a', 'b');
    const original = a.create(`${prose(dice, 30_000)}1${passage}2`);
    await cluster.run();
    const copy = a.create(`3${passage}4`);
    await cluster.run();
    a.patch(original, [0, 0, `5${passage}6${prose(dice, 30_000)}`]);
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    for (const member of [a, b]) {
      const { first } = await member.node.hypertext.searches.occurrences(passage, ALL, showsAll);
      expect([first, await firstOf(member, copy), await firstOf(member, original)]).toEqual(
        Array(3).fill(original),
      );
    }
  });

  it('goes by the clocks between nodes that were apart', async () => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const passage = prose(testDice(), 200);
    cluster.hub.cut('a', 'b');
    const earlier = b.create(passage);
    await cluster.run();
    const later = a.create(passage);
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    expect([await firstOf(a, later), await firstOf(b, later)]).toEqual([earlier, earlier]);
  });
});
