import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { diff } from '../../src/client/index.js';
import { Offsets } from '../../src/client/offsets.js';
import { check } from '../support/seeded.js';
import { clientOf, comesTo, library, watch } from './clients.js';

const PASSAGE = 'This passage is long enough to be found in two works at once';

describe('a resource', () => {
  it('is subscribed only while it is watched', async () => {
    const { client, members } = await library();
    const [a] = members;
    const id = a.create('one');
    const { content } = client.work(id);
    const isSubscribed = () => a.node.events.has(a.subject(id));
    expect([content.status.peek(), isSubscribed()]).toEqual(['idle', false]);
    const end = content.value.subscribe(() => {});
    await comesTo(
      () => [content.value.value?.text, content.freshness.value, isSubscribed()],
      ['one', 'fresh', true],
    );
    expect(content.why().cause).toBe('watched');
    a.patch(id, [3, 0, ' two']);
    await comesTo(
      () => [content.value.value.text, content.why().cause],
      ['one two', 'work_revised'],
    );
    end();
    await comesTo(() => [content.freshness.peek(), isSubscribed()], ['stale', false]);
    a.patch(id, [0, 4, '']);
    expect((await content.get()).text).toBe('two');
  });

  it('of text, links or status is read again only for its own events', async () => {
    const { client, members, urls } = await library();
    const work = await client.create('one');
    const other = clientOf(urls).work(work.id);
    const resources = [work.content, work.links, work.status];
    const states = resources.map(({ freshness }) => watch(freshness));
    const reloadedBy = async (act) => {
      await comesTo(
        () => resources.map(({ freshness }) => freshness.value),
        ['fresh', 'fresh', 'fresh'],
      );
      for (const seen of states) seen.length = 0;
      await act();
      await client.call('server_stats');
      return states.map((seen) => seen.length > 0);
    };
    expect(await reloadedBy(() => members[0].patch(work.id, [0, 0, 'x']))).toEqual([
      true,
      false,
      false,
    ]);
    expect(await reloadedBy(() => other.link(work.id))).toEqual([false, true, false]);
    expect(await reloadedBy(() => other.grab())).toEqual([false, false, true]);
  });

  it('waits for a work that is on its way, and is stale while there is no node', async () => {
    const { cluster, client, members, kill, urls } = await library(['a', 'b']);
    cluster.hub.cut('a', 'b');
    const id = members[1].create('far');
    const { content } = client.work(id);
    watch(content.value);
    await comesTo(
      () => [content.status.value, content.error.value?.code],
      ['failed', 'work_not_found'],
    );
    cluster.hub.heal('a', 'b');
    await cluster.run();
    await comesTo(() => content.value.value?.text, 'far');
    members[0].patch(id, [0, 3, 'near']);
    await comesTo(() => content.value.value.text, 'near');
    await Promise.all(urls.map((_, at) => kill(at)));
    await comesTo(() => [content.freshness.value, content.value.value.text], ['stale', 'near']);
  });

  it('of any calls can be retried', async () => {
    const { client } = await library();
    const read = vi.fn().mockRejectedValueOnce(new Error('no')).mockResolvedValue([1]);
    const resource = client.resource(read);
    const values = watch(resource.value);
    await comesTo(() => resource.error.value?.message, 'no');
    for (let count = 0; count < 2; count++) {
      resource.retry();
      await client.call('server_stats');
    }
    expect([values, resource.why().cause, read.mock.calls.length]).toEqual([
      [undefined, [1]],
      'retry',
      3,
    ]);
  });
});

describe('a list', () => {
  it('is read again whole by a retry, and `get` waits for that', async () => {
    const { client, members } = await library();
    const list = client.list();
    watch(list.value);
    await comesTo(() => list.freshness.value, 'fresh');
    // No event tells of it, as when one is still on its way.
    vi.spyOn(members[0].node.libraryEvents, 'noteRevised').mockReturnValue(undefined);
    const id = members[0].create('new');
    list.retry();
    expect((await list.get()).items).toMatchObject([{ id }]);
  });

  it('comes in pages, and follows the library with a read for each work that changed', async () => {
    const { client, members, fronts } = await library();
    const [a] = members;
    const ids = ['a', 'b', 'c', 'd', 'e'].map((text) => a.create(text)).sort((x, y) => x - y);
    const list = client.list({ pageSize: 3 });
    const idsIn = ({ items }) => items.map(({ id }) => id);
    watch(list.value);
    expect(idsIn(await list.get())).toEqual(ids.slice(0, 3));
    expect(await list.more()).toMatchObject({ items: ids.map((id) => ({ id })), hasMore: false });

    const { requestCount } = fronts[0].sessions;
    const [kept] = list.value.value.items;
    a.node.editor.setArchived(1, ids[1], true);
    await comesTo(() => idsIn(list.value.value), ids.toSpliced(1, 1));
    expect([fronts[0].sessions.requestCount - requestCount, list.value.value.items[0]]).toEqual([
      1,
      kept,
    ]);
    const collection = client.works([ids[2], 9, ids[1]]);
    watch(collection.value);
    a.patch(ids[2], [0, 1, 'renamed']);
    await comesTo(
      () => collection.value.value?.map(({ id, lastRevision }) => [id, lastRevision]),
      [
        [ids[2], 1],
        [ids[1], 1],
      ],
    );
  });

  it('takes in more new works at once than an event names', async () => {
    const { client, members } = await library();
    const list = client.list();
    watch(list.value);
    await list.get();
    for (let count = 0; count < 300; count++) members[0].create(String(count));
    await comesTo(() => list.value.value.items.length, 300);
  });
});

describe('offsets', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '😀', '𝒳', '\n') });

  it('translate every position, both ways', () =>
    check(
      fc.property(texts, (text) => {
        const [offsets, points] = [new Offsets(text), [...text]];
        for (let position = 0; position <= points.length; position++) {
          const index = points.slice(0, position).join('').length;
          expect([offsets.indexOf(position), offsets.positionOf(index)]).toEqual([index, position]);
        }
      }),
      200,
    ));

  it('of a diff fit the first string', () =>
    check(
      fc.property(texts, texts, (before, after) => {
        const patched = diff(before, after).reduceRight(
          (all, { start, end, text }) => all.slice(0, start) + text + all.slice(end),
          before,
        );
        expect(patched).toBe(after);
      }),
      200,
    ));

  it('are those of strings in links, quotations, authors and comparisons', async () => {
    const { client } = await library();
    const [left, right] = [await client.create(`😀😀 ${PASSAGE}`), await client.create('𝒳|')];
    const { text, version } = await left.content.get();
    const passage = { workId: left.id, version, start: text.indexOf('This'), end: text.length };
    await right.quote(passage, { index: 2, version: (await right.content.get()).version });
    await left.link(right.id, passage);
    await left.draft.transaction((draft) => draft.patch({ start: 2, end: 2, text: '🎉' }));
    const [a, b] = [(await left.content.get()).text, (await right.content.get()).text];
    const wordsOf = (all, { start, end }) => all.slice(start, end);
    expect([a, b]).toEqual([`😀🎉😀 ${PASSAGE}`, `𝒳${PASSAGE}|`]);
    expect(wordsOf(a, (await left.links.get()).items[0].here.range)).toBe(PASSAGE);
    expect(
      wordsOf(
        b,
        (await right.attribution.get()).items.find(({ source }) => source),
      ),
    ).toBe(PASSAGE);
    const [[inLeft, inRight]] = (await left.compare(right.id, 50).get()).runs;
    expect([wordsOf(a, inLeft), wordsOf(b, inRight)]).toEqual([PASSAGE, PASSAGE]);
  });
});

describe('an upload', () => {
  it('tells its progress, and can be cancelled', async () => {
    const { client } = await library();
    const bytes = Buffer.alloc(2 ** 20, 7);
    const upload = client.upload(new Blob([bytes], { type: 'image/x-test' }));
    const progress = watch(upload.progress);
    const { full_hash, mime_type } = await upload.done;
    expect([progress, mime_type]).toEqual([[0, 0.25, 0.5, 0.75, 1], 'image/x-test']);
    expect(
      bytes.equals(Buffer.from(await (await fetch(client.blobUrl(full_hash))).arrayBuffer())),
    ).toBe(true);
    const cancelled = client.upload(new Blob(['other']));
    cancelled.cancel();
    await expect(cancelled.done).rejects.toMatchObject({ code: 'closed' });
    await expect(client.upload(new Blob(['x']), { workId: 9 }).done).rejects.toMatchObject({
      code: 'work_not_found',
    });
  });
});
