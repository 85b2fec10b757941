import { describe, expect, it } from 'vitest';
import { ByteReader, ByteWriter, DecodeError } from '../../src/ledger/bytes.js';
import { ChunkedBodyReader } from '../../src/ledger/chunked-body.js';
import { chunksOf } from '../../src/ledger/chunks.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { prose, proseInAnyScript } from '../support/prose.js';
import { eachSeed, testDice } from '../support/seeded.js';

const SIZE = 300_000;

describe('chunks', () => {
  it('are whole characters, and are cut alike wherever a text stands', () =>
    eachSeed(10, (dice) => {
      const text = proseInAnyScript(dice, 200_000);
      const alone = chunksOf(Buffer.from(text));
      expect(alone.map(({ bytes }) => bytes.toString()).join('')).toBe(text);
      const moved = new Set(
        chunksOf(Buffer.from(prose(dice, dice.below(9000)) + text)).map(({ hash }) => hash),
      );
      expect(alone.filter(({ hash }) => !moved.has(hash)).length).toBeLessThan(5);
    }));

  it('lie where the format says, which peers rely on', () => {
    const text = Array.from({ length: 12_000 }, (_, number) => number).join();
    expect(chunksOf(Buffer.from(text)).map(({ bytes }) => bytes.length)).toEqual([
      4949, 10_864, 25_078, 3356, 4925, 2411, 8306, 1000,
    ]);
  });

  it.each([
    ['elsewhere', [3000, 7000]],
    ['too small', [10, 9990]],
    ['past its length', [10_001]],
  ])('are refused in a body that is cut %s', (_, sizes) => {
    const out = new ByteWriter();
    for (const size of sizes) out.sized(new Uint8Array(size));
    const reader = new ChunkedBodyReader(new ByteReader(out.finish()), () => undefined);
    expect(() => reader.read(10_000)).toThrow(DecodeError);
  });
});

describe('the GrandMap', () => {
  it('has large text pushed, relayed and pulled once, and kept once', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.line('a', 'b', 'c');
    const text = prose(testDice(), SIZE);
    cluster.hub.bytesSent = 0;
    for (let count = 0; count < 3; count++) {
      a.patch(a.create(text), [count, 0, `Again: ${text}`]);
      await cluster.run();
    }
    // Deflated, and over two links.
    expect(cluster.hub.bytesSent).toBeGreaterThan(SIZE);
    expect(cluster.hub.bytesSent).toBeLessThan(2 * SIZE);

    cluster.hub.cut('b', 'c');
    cluster.hub.bytesSent = 0;
    c.create(`${text} From the far end.`);
    cluster.hub.heal('b', 'c');
    await cluster.run(60_000);
    expect(cluster.hub.bytesSent).toBeLessThan(SIZE / 4);
    await expectConverged([a, b, c]);
    for (const { store } of [a, b, c]) {
      const chunks = [...(await store.entries('ledger/chunk/')).values()];
      expect(chunks.reduce((sum, { length }) => sum + length, 0)).toBeLessThan(1.4 * SIZE);
    }
  });

  it('gets a chunk to a peer that lacks the block which brought it here', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.line('a', 'b', 'c');
    const text = prose(testDice(), SIZE);
    cluster.hub.cut('a', 'b');
    cluster.hub.cut('b', 'c');
    const ids = [a.create(text), b.create(text)];
    await cluster.run();
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    ids.push(a.create(text));
    cluster.hub.heal('b', 'c');
    await cluster.run(60_000);
    expect(ids.map((id) => c.text(id) === text)).toEqual([true, true, true]);
    await expectConverged([a, b, c]);
    expect([a, b, c].map(({ node }) => node.counters().dropped.unattached)).toEqual([0, 0, 0]);
  });
});
