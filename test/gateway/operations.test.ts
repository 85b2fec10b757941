import { describe, expect, it } from 'vitest';
import { Client } from '../support/client.js';
import { opsOf } from '../support/edits.js';
import { eventually } from '../support/processes.js';
import { serve } from './served.js';

describe('the socket', () => {
  it('opens with a handshake, and answers a heartbeat with id 0', async () => {
    const { url } = await serve();
    const client = await Client.open(url, '/xudanu/?format=json&version=1');
    const payload = {
      server_version: 2,
      negotiated_version: 1,
      server_id: 'xudanu-9.9.9',
      server_capabilities: ['json', 'binary', 'detector_events', 'admin'],
    };
    expect(client.handshake).toEqual({ type: 'handshake', v: 2, payload });
    const heartbeat = { v: 2, type: 'heartbeat', id: 0 };
    expect(await client.exchange({ ...heartbeat, id: 5 })).toEqual(heartbeat);
  });

  it('refuses an unknown version in place of the handshake', async () => {
    const client = await Client.open((await serve()).url, '/xudanu?format=json&version=3');
    const refusal = { type: 'error', code: 'unsupported_version', message: expect.any(String) };
    expect(client.handshake).toEqual(refusal);
    await client.closed;
  });

  it('answers with the id and the op, and ignores what it does not know', async () => {
    const { client } = await serve();
    const request = {
      v: 2,
      type: 'request',
      id: 65_535,
      op: 'session_connect',
      payload: [1],
      x: 1,
    };
    const value = { type: 'id', value: 1 };
    const response = { v: 2, type: 'response', id: 65_535, op: 'session_connect', value };
    expect(await client.exchange(request)).toEqual(response);
  });
});

describe('a session', () => {
  it('reads at once, creates after logging in, and holds nothing once ended', async () => {
    const { url, client: first } = await serve();
    const work_id = await first.create('text');
    const client = await Client.open(url);
    expect(await client.text(work_id)).toBe('text');
    expect(await client.refusal('work_create', { edition: 'empty' })).toBe('not_authorized');
    expect(await client.refusal('server_stats')).toBe('not_authorized');
    expect(await client.request('session_login_public')).toEqual({ type: 'id', value: 1000 });
    expect(await client.call('server_stats')).toEqual({
      ...{ version: '9.9.9', session_count: 2, work_count: 1, club_count: 4, edition_count: 0 },
      is_accepting_connections: true,
    });

    await client.call('work_grab', { work_id });
    expect(await client.request('session_disconnect')).toEqual({ type: 'void' });
    expect(await first.call('work_is_grabbed', { work_id })).toBe(false);
    expect(await client.refusal('work_grab', { work_id })).toBe('session_not_found');
    expect(await client.call('session_connect')).toBe(3);
  });
});

describe('a work', () => {
  it('starts at revision 0, and gains one with each revise, changed or not', async () => {
    const { client } = await serve();
    const work_id = await client.create('');
    expect(await client.call('work_revision_count', { work_id })).toBe(0);
    expect(await client.call('work_get_edition', { work_id })).toEqual({
      type: 'empty',
      empty: null,
    });
    expect([await client.revise(work_id, 'hi'), await client.revise(work_id, 'hi')]).toEqual([
      1, 2,
    ]);
    const edition = await client.call('work_fetch_revision', { work_id, number: 2 });
    expect(edition).toEqual({ type: 'text', value: 'hi', text: 'hi' });
    expect(await client.request('work_fetch_revision', { work_id, number: 3 })).toEqual({
      type: 'void',
    });
  });

  it.each([
    ['empty', ''],
    [{ type: 'empty', empty: null }, ''],
    [{ type: 'text', value: 'hi' }, 'hi'],
    [{ type: 'text', value: 'hi', text: 'hi' }, 'hi'],
  ])('is created from the edition %j', async (edition, text) => {
    const { client } = await serve();
    expect(await client.text(await client.call('work_create', { edition }))).toBe(text);
  });

  it('is revised only by the holder of its grab', async () => {
    const { url, client } = await serve();
    const other = await Client.connect(url);
    const work_id = await client.create('text');
    const revise = { work_id, edition: { text: 'new' }, base_revision: 0, ops: [] };
    const refusals = (by) =>
      Promise.all(
        ['work_revise', 'work_revise_delta', 'work_release'].map((op) => by.refusal(op, revise)),
      );
    expect(await refusals(client)).toEqual(Array(3).fill('not_grabbed'));
    expect(await other.call('work_grabber', { work_id })).toBe(0);

    expect(await client.request('work_grab', { work_id })).toEqual({ type: 'void' });
    expect(await refusals(other)).toEqual(Array(3).fill('already_grabbed'));
    expect(await client.refusal('work_grab', { work_id })).toBe('already_grabbed');
    expect(await other.call('work_grabber', { work_id })).toBe(
      await client.call('session_connect'),
    );
    expect(await client.call('work_revision_count', { work_id })).toBe(0);
  });

  it('counts a delta in code points, and keeps what follows its last op', async () => {
    const { client } = await serve();
    const work_id = await client.createAndGrab('😀😀e\u0301 end');
    const ops = [
      { type: 'retain', count: 1 },
      { type: 'insert', text: '<' },
      { type: 'delete', count: 1 },
      { type: 'insert', text: '>' },
      { type: 'retain', count: 1 },
      { type: 'delete', count: 1 },
    ];
    expect(await client.call('work_revise_delta', { work_id, base_revision: 0, ops })).toBe(1);
    expect(await client.text(work_id)).toBe('😀<>e end');
  });

  it('answers a stale delta with its edition, before it looks at the grab', async () => {
    const { client } = await serve();
    const work_id = await client.create('one');
    await client.revise(work_id, 'two');
    for (const base_revision of [0, 2]) {
      const delta = { work_id, base_revision, ops: opsOf([0, 1, 'x']) };
      const answer = await client.request('work_revise_delta', delta);
      expect(answer).toMatchObject({ type: 'edition', value: { text: 'two' } });
    }
    expect(await client.call('work_revision_count', { work_id })).toBe(1);
  });

  it('merges an edit of an older version without a grab, and shows both in its history', async () => {
    const { client, member } = await serve();
    const work_id = await client.create('Monday, room 4');
    const base_version = await client.call('work_version', { work_id });
    await client.revise(work_id, 'Wednesday, room 4');
    const request_key = { client_id: 'phone', counter: 1 };
    const merge = { work_id, base_version, ops: opsOf([13, 1, '7']), request_key };
    expect([
      await client.call('work_merge_delta', merge),
      await client.call('work_merge_delta', merge),
    ]).toEqual([2, 2]);
    expect(await client.revise(work_id, 'Wednesday, room 7!')).toBe(3);
    expect(await client.text(work_id, 2)).toBe('Wednesday, room 7');

    const [last, merged, revised, created] = await client.call('work_history', { work_id });
    const facts = { node_id: member.node.id, author: 1000, time: Date.UTC(2026, 0, 1) / 1000 };
    expect(created).toEqual({ revision: 0, version: base_version, parents: [], ...facts });
    expect([merged.parents, revised.parents]).toEqual([[base_version], [base_version]]);
    expect(last.parents.toSorted()).toEqual([merged.version, revised.version].sort());
    expect(last.version).toBe(await client.call('work_version', { work_id }));
    const { text } = await client.call('work_fetch_version', { work_id, version: merged.version });
    expect(text).toBe('Monday, room 7');
    expect(await client.call('work_history', { work_id, before: 3, limit: 2 })).toEqual([
      merged,
      revised,
    ]);
  });
});

describe('the list of works', () => {
  it('sees the requests before it, and comes in pages by id', async () => {
    const { client } = await serve();
    const created = ['one\nmore', '', 'three'].map((text) => client.create(text));
    const list = await client.call('work_list');
    const entry = { owner: 1000, revision_count: 0, is_grabbed: false, conflict_count: 0 };
    const [one, untitled, three] = await Promise.all(created);
    const expected = [
      { work_id: one, ...entry, title: 'one' },
      { work_id: untitled, ...entry },
      { work_id: three, ...entry, title: 'three' },
    ];
    expect(list).toEqual(expected.sort((a, b) => a.work_id - b.work_id));
    expect(await client.call('work_list', { after: list[0].work_id, limit: 1 })).toEqual([list[1]]);
    expect(await client.call('work_list', { after: list[2].work_id, limit: null })).toEqual([]);
  });
});

describe('subscriptions', () => {
  it('report revisions and grabs under their own ids, until they are ended', async () => {
    const { url, client } = await serve();
    const work_id = await client.create('text');
    const listener = await Client.open(url);
    const revision = await listener.subscribe('revision', work_id);
    const status = await listener.subscribe('status', work_id);
    const again = {
      v: 2,
      type: 'subscribe',
      id: status,
      payload: { detector_type: 'status', target_id: work_id },
    };
    expect(await listener.exchange(again)).toMatchObject({ code: 'already_exists' });

    await client.revise(work_id, 'new');
    await eventually(() => expect(listener.events).toHaveLength(3));
    const event = (id, type, more = {}) => {
      const payload = { work_be_id: work_id, session_id: 1, ...more };
      return { v: 2, type: 'event', id, event: { type, payload } };
    };
    expect(listener.events.splice(0)).toEqual([
      event(status, 'work_grabbed'),
      event(revision, 'work_revised', { revision: 1 }),
      event(status, 'work_released'),
    ]);

    const ended = await listener.exchange({ v: 2, type: 'unsubscribe', id: revision });
    expect(ended).toMatchObject({ type: 'response', id: revision, value: { type: 'void' } });
    await client.call('work_grab', { work_id });
    await client.call('work_revise', { work_id, edition: 'empty' });
    await client.close();
    await eventually(() => expect(listener.events.at(-1)).toEqual(event(status, 'work_released')));
    expect(listener.events).toHaveLength(2);
  });
});
