import { describe, expect, it } from 'vitest';
import { opsOf } from '../support/edits.js';
import { serve } from './served.js';

/** A work whose two days have each been replaced twice, from one version. */
async function withConflicts() {
  const { client, member } = await serve();
  const work_id = await client.create('Monday or Monday');
  const base_version = await client.call('work_version', { work_id });
  const merge = (...patch) =>
    client.call('work_merge_delta', { work_id, base_version, ops: opsOf(patch) });
  for (const day of ['Tue', 'Wed']) for (const at of [0, 10]) await merge(at, 6, day);
  const conflicts = (page) => client.call('work_conflicts', { work_id, ...page });
  return { client, member, work_id, merge, conflicts };
}

describe('work_conflicts', () => {
  it('lists them in order, the shown wording first, and in pages', async () => {
    const { client, member, work_id, conflicts } = await withConflicts();
    const credit = { node_id: member.node.id, author: 1000 };
    const alternatives = ['Tue', 'Wed'].map((text) => ({ text, ...credit }));
    const conflict_id = expect.any(Number);
    const all = [0, 7].map((start) => ({ conflict_id, start, end: start + 3, alternatives }));
    expect(await client.request('work_conflicts', { work_id })).toEqual({
      type: 'conflicts',
      value: all,
    });
    expect([await conflicts({ limit: 1 }), await conflicts({ start: 1 })]).toEqual([
      [all[0]],
      [all[1]],
    ]);
    expect(await client.call('work_list')).toMatchObject([
      { title: 'Tue or Tue', conflict_count: 2 },
    ]);
  });
});

describe('work_resolve', () => {
  it('refuses a conflict that has gained a side, or is gone, and changes nothing', async () => {
    const { client, work_id, merge, conflicts } = await withConflicts();
    const [first, second] = await conflicts();
    const resolve = ({ conflict_id }, text) =>
      client.call('work_resolve', { work_id, conflict_id, text });
    await merge(0, 6, 'Thu');
    expect(await resolve(second, 'Wed')).toBe(6);

    await expect(resolve(first, 'Wed')).rejects.toThrow(/^invalid_argument: .* has gained a side/);
    await expect(resolve(second, 'Tue')).rejects.toThrow(/^not_found: .* is gone/);
    await expect(resolve((await conflicts())[0], '\ud800')).rejects.toThrow(/lone surrogate/);
    expect(await client.call('work_revision_count', { work_id })).toBe(6);
    expect(await client.text(work_id)).toBe('Tue or Wed');
  });

  it('with the version that its client saw, overrides no later edit of the shown wording', async () => {
    const { client, work_id, conflicts } = await withConflicts();
    const [{ conflict_id }] = await conflicts();
    const base_version = await client.call('work_version', { work_id });
    await client.revise(work_id, 'Sun or Tue');
    await client.call('work_resolve', { work_id, conflict_id, text: 'Wed', base_version });
    expect((await conflicts())[0].alternatives).toMatchObject([{ text: 'Sun' }, { text: 'Wed' }]);
  });

  it('applies once when it is repeated with its key', async () => {
    const { client, work_id, conflicts } = await withConflicts();
    const [{ conflict_id }] = await conflicts();
    const request = {
      work_id,
      conflict_id,
      text: 'Sun',
      request_key: { client_id: 'c', counter: 1 },
    };
    expect([
      await client.call('work_resolve', request),
      await client.call('work_resolve', request),
    ]).toEqual([5, 5]);
  });
});

describe('the conflicts detector', () => {
  it('fires when a wording changes, and not when a conflict merely moves', async () => {
    const { client, work_id, merge, conflicts } = await withConflicts();
    await client.subscribe('conflicts', work_id);
    const countsAfter = async (step) => {
      await step;
      await client.call('work_version', { work_id });
      return client.events.splice(0).map(({ event }) => event.payload.conflict_count);
    };
    expect(await countsAfter(client.revise(work_id, 'On Tue or Tue'))).toEqual([]);
    expect(await countsAfter(client.revise(work_id, 'On Tues or Tue'))).toEqual([2]);
    expect(await countsAfter(merge(10, 6, 'Thu'))).toEqual([2]);
    const [{ conflict_id }] = await conflicts();
    expect(
      await countsAfter(client.call('work_resolve', { work_id, conflict_id, text: '' })),
    ).toEqual([1]);
  });
});

describe('work_attribution', () => {
  it('gives each stretch the revision that wrote it, and pages', async () => {
    const { client, member } = await serve();
    const work_id = await client.create('😀 two three');
    await client.revise(work_id, '😀 2 three');
    const stretch = (start, end, revision) => ({
      start,
      end,
      revision,
      node_id: member.node.id,
      author: 1000,
    });
    const attribution = (page) => client.call('work_attribution', { work_id, ...page });
    expect(await attribution()).toEqual([stretch(0, 2, 0), stretch(2, 3, 1), stretch(3, 9, 0)]);
    expect(await attribution({ start: 1, limit: 2 })).toEqual([stretch(1, 2, 0), stretch(2, 3, 1)]);
    expect(await attribution({ start: 99 })).toEqual([]);
  });
});

describe('work_restore', () => {
  it('makes an old text a new revision, with its first authors', async () => {
    const { client } = await serve();
    const work_id = await client.create('one two');
    await client.revise(work_id, 'one two three');
    await client.revise(work_id, 'two four');
    expect(await client.refusal('work_restore', { work_id, number: 1 })).toBe('not_grabbed');
    await client.call('work_grab', { work_id });
    expect(await client.refusal('work_restore', { work_id, number: 3 })).toBe('not_found');

    expect(await client.call('work_restore', { work_id, number: 1 })).toBe(3);
    expect([await client.text(work_id), await client.text(work_id, 2)]).toEqual([
      'one two three',
      'two four',
    ]);
    expect(await client.call('work_attribution', { work_id })).toMatchObject([
      { end: 7, revision: 0 },
      { end: 13, revision: 1 },
    ]);
  });
});

describe('work_archive', () => {
  it('hides a work from the list, and keeps its history', async () => {
    const { client } = await serve();
    const [work_id, other] = [await client.create('old'), await client.create('other')];
    const listed = async (page) =>
      (await client.call('work_list', page)).map((work) => work.work_id);
    for (let twice = 0; twice < 2; twice++) await client.call('work_archive', { work_id });
    expect([await listed({ limit: 1 }), await listed({ archived: true })]).toEqual([
      [other],
      [work_id],
    ]);
    expect(await client.call('work_history', { work_id })).toHaveLength(2);
    expect(await client.text(work_id)).toBe('old');

    await client.call('work_unarchive', { work_id });
    expect([(await listed()).length, await listed({ archived: true })]).toEqual([2, []]);
  });
});
