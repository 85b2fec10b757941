import { describe, expect, it } from 'vitest';
import { front } from '../gateway/served.js';
import { eventually } from '../support/processes.js';
import { clientOf, comesTo, library, memoryStorage, PASSWORD, watch } from './clients.js';

async function drafting(text, options = {}) {
  const world = await library(['a'], options);
  const work = await world.client.create(text);
  const texts = watch(work.draft.text);
  await work.content.get();
  return { ...world, a: world.members[0], work, draft: work.draft, texts };
}

describe('a draft', () => {
  it('follows the work until it is edited, and again once it is reset or the edit is undone', async () => {
    const { a, work, draft } = await drafting('one');
    a.patch(work.id, [3, 0, ' two']);
    await comesTo(() => draft.text.value, 'one two');
    draft.patch({ start: 0, end: 0, text: '>' });
    draft.patch({ start: 0, end: 1, text: '' });
    expect(draft.isDirty.value).toBe(false);
    draft.patch({ start: 0, end: 3, text: '1' }, { start: 4, end: 7, text: '2' });
    expect(() => draft.patch({ start: 2, end: 9, text: '' })).toThrow('outside');
    a.patch(work.id, [7, 0, ' three']);
    await comesTo(() => work.content.value.value.text, 'one two three');
    expect([draft.text.value, draft.isDirty.value]).toEqual(['1 2', true]);
    draft.reset();
    expect([draft.text.value, draft.isDirty.value]).toEqual(['one two three', false]);
  });

  it('merges as it previewed, and never shows the text from before the edit', async () => {
    const { a, work, draft, texts } = await drafting('😀 on Monday in room 4');
    draft.set('😀 on Friday in room 4');
    a.patch(work.id, [5, 16, 'Sunday in room 7']);
    const preview = await draft.preview();
    texts.length = 0;
    await draft.save();
    const {
      items: [conflict],
      version,
    } = await work.conflicts.get();
    expect([...new Set([...texts, draft.text.value])]).toEqual([preview.text]);
    expect(preview.conflicts).toEqual([
      { start: 6, end: conflict.end, wordings: conflict.wordings.map(({ text }) => text) },
    ]);
    await work.resolve(conflict, version, 'Tuesday');
    await comesTo(() => draft.text.value, '😀 on Tuesday');
  });

  it('keeps what is typed during a save, for the next', async () => {
    const { a, work, draft } = await drafting('one');
    const release = a.store.stall();
    draft.set('one two');
    const saving = draft.save();
    await comesTo(() => a.text(work.id), 'one two');
    draft.set('one two three');
    release();
    await saving;
    expect([draft.text.value, draft.isDirty.value]).toEqual(['one two three', true]);
    await draft.save();
    expect([a.text(work.id), a.history(work.id).length, draft.isDirty.value]).toEqual([
      'one two three',
      3,
      false,
    ]);
  });

  it('outlives its client, with a save whose outcome was unknown, which is then made once', async () => {
    const storage = memoryStorage();
    const { a, urls, client, work, draft } = await drafting('one', { storage });
    const release = a.store.stall();
    draft.set('one two');
    const saving = draft.save();
    await comesTo(() => a.text(work.id), 'one two');
    draft.set('one two three');
    client.close();
    await expect(saving).rejects.toMatchObject({ code: 'closed' });
    release();

    const again = clientOf(urls, { storage }).work(work.id).draft;
    expect(again.text.value).toBe('one two three');
    await expect(again.preview()).rejects.toThrow('outcome of the last save is unknown');
    await again.save();
    expect([a.text(work.id), a.history(work.id).length, storage.items.size]).toEqual([
      'one two three',
      3,
      0,
    ]);
  });

  it('that is long is stored when typing pauses, and says when it cannot be', async () => {
    const storage = memoryStorage();
    const { client, draft } = await drafting('one', { storage });
    draft.set('x'.repeat(100_000));
    await eventually(() => expect(storage.items.size).toBe(1));
    storage.setItem = () => expect.unreachable('it is full');
    draft.set('short');
    expect([client.host.persistence.value, draft.text.value]).toEqual(['failing', 'short']);
    draft.reset();
    expect(client.host.persistence.value).toBe('working');
  });

  it("is taken along at sign-in, and is then that account's alone", async () => {
    const { client, draft } = await drafting('one', { storage: memoryStorage() });
    draft.set('mine');
    await client.createAccount('ada', PASSWORD);
    expect([draft.text.value, client.drafted.value.length]).toEqual(['mine', 1]);
    await client.signOut();
    expect([draft.text.value, client.drafted.value]).toEqual(['one', []]);
    await client.signIn('ada', PASSWORD);
    expect(draft.text.value).toBe('mine');
  });

  it('is not saved if it is discarded while it waits for a node', async () => {
    const { a, client, work, draft, kill } = await drafting('one');
    await kill(0);
    await comesTo(() => client.connection.value.status, 'connecting');
    draft.set('one two');
    const saving = draft.save();
    draft.reset();
    client.addNodes([(await front(a)).url]);
    await saving;
    expect((await work.content.get()).lastRevision).toBe(0);
  });

  it('survives a refusal, and is saved once there is the right', async () => {
    const { urls, client } = await library();
    await client.createAccount('ada', PASSWORD);
    const { id } = await client.create('hers');
    const stranger = clientOf(urls);
    const draft = await stranger.work(id).branch();
    draft.set('his, rashly');
    await expect(draft.save()).rejects.toMatchObject({ code: 'not_authorized' });
    draft.set('his');
    await client.call('work_set_edit_club', { work_id: id, club_id: 1000 });
    await draft.save();
    expect(await client.work(id).content.get()).toMatchObject({ text: 'his', lastRevision: 1 });
  });
});

describe('a transaction', () => {
  it('makes one revision of several edits, which watchers see at once', async () => {
    const { a, work, draft, texts } = await drafting('b');
    await draft.transaction((editing) => {
      editing.patch({ start: 0, end: 0, text: 'a ' });
      editing.set(`${editing.text.value} c`);
    });
    expect([texts, a.history(work.id).length]).toEqual([[undefined, 'b', 'a b c'], 2]);
  });

  it('is rolled back if it throws, or is refused', async () => {
    const { a, work, draft, texts } = await drafting('one');
    draft.set('one two');
    const failing = () => {
      draft.set('half');
      throw new Error('no');
    };
    await expect(draft.transaction(failing)).rejects.toThrow('no');
    expect(texts).not.toContain('half');
    await expect(draft.transaction(() => draft.set('lone \ud800'))).rejects.toThrow('surrogate');
    expect([draft.text.value, a.text(work.id)]).toEqual(['one two', 'one']);
  });
});

describe('a history', () => {
  it('gives any state to read, to branch from, or to restore', async () => {
    const { a, work } = await drafting('one');
    for (let count = 0; count < 120; count++) a.patch(work.id, [3, 0, '.']);
    expect(await work.history.get()).toMatchObject({ items: { length: 100 }, hasMore: true });
    const { items, hasMore } = await work.history.more();
    expect([items.length, hasMore, (await work.at(items.at(-2).version)).text]).toEqual([
      121,
      false,
      'one.',
    ]);

    const branch = await work.branch(0);
    await branch.transaction(() => branch.set('zero one'));
    expect([branch.text.value, a.text(work.id)]).toEqual([
      'zero one',
      `zero one${'.'.repeat(120)}`,
    ]);
    await work.restore(1);
    expect([a.text(work.id), (await work.status.get()).grab]).toEqual(['one.', undefined]);
  });
});
