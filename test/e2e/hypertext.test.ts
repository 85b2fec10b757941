import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NO_BIBLE, readChapters } from '../../bench/bible.js';
import { opsOf } from '../support/edits.js';
import { freePort, Host, sameDigest } from '../support/processes.js';
import { matchesOf, prose, sharedLengths } from '../support/prose.js';
import { testDice } from '../support/seeded.js';
import { sized } from '../support/size.js';
import { FaultyProxy } from '../transport/faulty-proxy.js';

function bytesIn(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map(
    (name) => statSync(join(folder, name)).size,
  );
  return sizes.reduce((sum, size) => sum + size, 0);
}

describe('a federation', () => {
  it('finds on one node what the Bible shares on another, and keeps links on their words', async (context) => {
    const chapters = readChapters();
    if (chapters.length === 0) context.skip(NO_BIBLE);
    expect(chapters.length).toBe(1189);
    const [a, b] = await Host.mesh(2);
    let [atA, atB] = [await a.connect(), await b.connect()];
    const ids = await Promise.all(chapters.map((text) => atA.create(text)));
    await sameDigest([a, b]);
    const idOf = (title) => ids[chapters.findIndex((text) => text.startsWith(`${title}\n`))];
    const [kings, isaiah] = [idOf('2 Kings 19'), idOf('Isaiah 37')];
    const [best] = await atB.call('work_find_refs', { work_id: kings });
    expect(best).toMatchObject({ work_id: isaiah, title: 'Isaiah 37', first_work_id: kings });

    const dice = testDice();
    const library = ids.map((id, at) => [id, chapters[at]]);
    for (const work_id of [kings, ...Array.from({ length: sized(1, 20) }, () => dice.pick(ids))]) {
      const others = library.filter(([id]) => id !== work_id);
      const refs = await atB.call('work_find_refs', { work_id, limit: 2000 });
      const found = new Map(refs.map((ref) => [ref.work_id, ref.shared_length]));
      expect(found).toEqual(sharedLengths(chapters[ids.indexOf(work_id)], others));
    }
    const text = 'king of Assyria';
    const holders = library.filter(([, chapter]) => chapter.includes(text));
    const hits = await atB.call('find_text_transcluders', { text });
    expect(new Map(hits.map((hit) => [hit.work_id, hit.matches]))).toEqual(
      new Map(holders.map(([id, chapter]) => [id, matchesOf(text, chapter)])),
    );

    // A links while B is down, and B edits while A is down.
    const words = 'he rent his clothes, and covered himself with sackcloth';
    const start = (await atA.text(kings)).indexOf(words);
    await b.stop();
    const origin_ref = { start, end: start + words.length };
    const link_id = await atA.call('link_create', {
      origin: kings,
      destination: isaiah,
      origin_ref,
    });
    await a.stop();
    atB = await (await b.start()).connect();
    for (const patch of [
      [start + 8, 3, 'all of his'],
      [0, 0, 'A new heading\n'],
    ]) {
      const base_version = await atB.call('work_version', { work_id: kings });
      await atB.call('work_merge_delta', { work_id: kings, base_version, ops: opsOf(patch) });
    }
    atA = await (await a.start()).connect();
    await sameDigest([a, b]);
    for (const client of [atA, atB]) {
      const [link] = await client.call('link_list_for_work', { work_id: isaiah });
      expect(link).toMatchObject({ link_id, origin_ref: { excerpt: words, deleted: false } });
      const marked = (await client.text(kings)).slice(link.origin_ref.start, link.origin_ref.end);
      expect(marked).toBe(words.replace('his', 'all of his'));
    }
  });

  it('keeps one megabyte in 100 works in under 5 MB, and sends it in under 5 MB', async () => {
    const [a, b] = await Host.many(2);
    const listen = `/ip4/127.0.0.1/tcp/${await freePort()}`;
    const proxy = await FaultyProxy.before(listen);
    const open = ['--federation-mode', 'open'];
    await a.start(...open, '--p2p-listen', listen, '--p2p-announce', proxy.address);
    const text = prose(testDice(), 1_000_000);
    const atA = await a.connect();
    for (let count = 0; count < 100; count++) await atA.create(text);

    // Nothing listens where B says that it is, so all that it hears passes the proxy.
    const nowhere = `/ip4/127.0.0.1/tcp/${await freePort()}`;
    await b.start(...open, '--p2p-announce', nowhere, '--peer', proxy.address);
    await sameDigest([a, b]);
    expect(proxy.bytes).toBeGreaterThan(500_000);
    expect(proxy.bytes).toBeLessThan(5_000_000);
    for (const host of [a, b]) {
      const client = await host.connect();
      const [{ work_id }] = await client.call('work_list');
      const cost = await client.call('edition_cost', { work_id, method: 'prorate_shared' });
      expect(cost).toMatchObject({
        shared_bytes: 1_000_000,
        share_count: 99,
        billed_bytes: 10_000,
      });
      expect((await client.text(work_id)) === text).toBe(true);
      await host.stop();
      expect(bytesIn(host.dataDir)).toBeLessThan(5_000_000);
    }
  });
});
