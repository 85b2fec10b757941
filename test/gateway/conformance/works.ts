import { expect } from 'vitest';
import { opsOf } from '../../support/edits.js';
import { eventually } from '../../support/processes.js';

const edition = (text) => ({ type: 'text', value: text, text });

async function withWork(serve, text) {
  const served = await serve();
  const work_id = await served.client.create(text);
  const on = (op, payload = {}) => served.client.call(op, { work_id, ...payload });
  return { ...served, work_id, on };
}

export default {
  async 'grabs, revises, restores and releases'(serve) {
    const { client, on } = await withWork(serve, '\ufeffone 😀');
    await expect(on('work_release')).rejects.toThrow(/^not_grabbed/);
    await on('work_grab');
    expect([await on('work_is_grabbed'), await on('work_grabber')]).toEqual([
      true,
      await client.call('session_connect'),
    ]);
    expect(await on('work_revise_delta', { base_revision: 0, ops: opsOf([5, 1, 'é']) })).toBe(1);
    expect(await on('work_revise_delta', { base_revision: 0, ops: [] })).toEqual(
      edition('\ufeffone é'),
    );
    expect(await on('work_revise', { edition: 'empty' })).toBe(2);
    expect(await on('work_get_edition')).toEqual({ type: 'empty', empty: null });
    expect(await on('work_restore', { number: 0 })).toBe(3);
    await on('work_release');
    expect([await on('work_is_grabbed'), await on('work_revision_count')]).toEqual([false, 3]);
    expect(await on('work_fetch_revision', { number: 3 })).toEqual(edition('\ufeffone 😀'));
    expect(await on('work_fetch_revision', { number: 4 })).toBeUndefined();
    await expect(client.text(123)).rejects.toThrow('work_not_found: work not found: 123');
  },

  async 'creates once for a key, lists in pages, and archives'(serve) {
    const { client, work_id, on } = await withWork(serve, 'Title\nand more');
    const keyed = { edition: 'empty', request_key: { client_id: 'phone', counter: 300 } };
    const untitled = await client.call('work_create', keyed);
    expect(await client.call('work_create', keyed)).toBe(untitled);
    const entry = { owner: 1000, revision_count: 0, is_grabbed: false, conflict_count: 0 };
    const list = [
      { work_id, ...entry, title: 'Title' },
      { work_id: untitled, ...entry },
    ].sort((a, b) => a.work_id - b.work_id);
    expect(await client.call('work_list')).toEqual(list);
    expect(await client.call('work_list', { limit: 1 })).toEqual([list[0]]);
    expect(await client.call('work_list', { after: list[0].work_id })).toEqual([list[1]]);

    await on('work_archive');
    expect(await client.call('work_list', { archived: true })).toMatchObject([{ work_id }]);
    await on('work_unarchive');
    expect(await client.call('work_list', { archived: true })).toEqual([]);
  },

  async 'merges, shows a conflict with its authors, and resolves it'(serve) {
    const { client, member, work_id, on } = await withWork(serve, 'On Monday.');
    const id = await client.subscribe('conflicts', work_id);
    const base_version = await on('work_version');
    for (const day of ['Friday', 'Sunday']) {
      await on('work_merge_delta', { base_version, ops: opsOf([3, 6, day]) });
    }
    const credit = { node_id: member.id, author: 1000 };
    const [{ conflict_id, start, end, alternatives }] = await on('work_conflicts');
    expect([start, end]).toEqual([3, 9]);
    expect(alternatives.toSorted((a, b) => a.text.localeCompare(b.text))).toEqual([
      { text: 'Friday', ...credit },
      { text: 'Sunday', ...credit },
    ]);
    expect(await client.call('work_list')).toMatchObject([{ conflict_count: 1 }]);
    const payload = { work_be_id: work_id, conflict_count: 1 };
    const event = { v: 2, type: 'event', id, event: { type: 'work_conflicts_changed', payload } };
    await eventually(() => expect(client.events).toEqual([event]));

    expect(await on('work_resolve', { conflict_id, text: 'Tuesday' })).toBe(3);
    expect(await on('work_get_edition')).toEqual(edition('On Tuesday.'));
    expect(await on('work_fetch_version', { version: base_version })).toEqual(
      edition('On Monday.'),
    );
    expect(await on('work_attribution', { limit: 1 })).toEqual([
      { start: 0, end: 3, revision: 0, ...credit },
    ]);
    expect(await on('work_history', { before: 2, limit: 1 })).toMatchObject([
      { revision: 1, parents: [base_version], time: Date.UTC(2026, 0, 1) / 1000, ...credit },
    ]);
  },

  async 'reports grabs and revisions to a subscriber, until it unsubscribes'(serve) {
    const { client, open, work_id } = await withWork(serve, 'text');
    const listener = await open();
    const status = await listener.subscribe('status', work_id);
    const revision = await listener.subscribe('revision', work_id);
    await client.revise(work_id, 'new');
    const ended = await listener.exchange({ v: 2, type: 'unsubscribe', id: revision });
    expect(ended).toMatchObject({ id: revision, value: { type: 'void' } });
    await client.revise(work_id, 'newer');

    const payload = { work_be_id: work_id, session_id: await client.call('session_connect') };
    const grabbed = [status, { type: 'work_grabbed', payload }];
    const released = [status, { type: 'work_released', payload }];
    const revised = [revision, { type: 'work_revised', payload: { ...payload, revision: 1 } }];
    const heard = () => listener.events.map(({ id, event }) => [id, event]);
    await eventually(() =>
      expect(heard()).toEqual([grabbed, revised, released, grabbed, released]),
    );
  },
};
