import { expect } from 'vitest';
import { opsOf } from '../../support/edits.js';
import { Person } from '../../support/person.js';

const typesOf = (client) => client.events.splice(0).map(({ event }) => event);

export default {
  async 'gives a text with its version, now or earlier'(serve) {
    const { client } = await serve();
    const entries = [
      [0, { Text: { text: 'a' } }],
      [1, { Work: { work_id: 7 } }],
    ];
    const work_id = await client.call('work_create', { edition: { entries } });
    const first = await client.call('work_snapshot', { work_id });
    expect(first).toEqual({
      ...{ version: await client.call('work_version', { work_id }), text: 'a\ufffc' },
      ...{ elements: entries.slice(1), revision_count: 0, is_archived: false },
    });
    await client.revise(work_id, 'b');
    for (const asked of [{ number: 0 }, { version: first.version }]) {
      expect(await client.call('work_snapshot', { work_id, ...asked })).toEqual({
        ...first,
        revision_count: 1,
      });
    }
    expect(await client.refusal('work_snapshot', { work_id, number: 2 })).toBe('not_found');
  },

  async 'says who holds the grab'(serve) {
    const { client, connect, member } = await serve();
    const ada = await new Person('ada').enrol(client);
    const work_id = await (await ada.signIn(client)).createAndGrab('text');
    const grab = { node_id: member.id, author: ada.id };
    expect(await (await connect()).call('work_status', { work_id })).toEqual({
      ...{ owner: ada.id, read_club: 1000, edit_club: ada.id, can_revise: false },
      grab: { ...grab, is_own: false },
    });
    expect((await client.call('work_status', { work_id })).grab).toEqual({ ...grab, is_own: true });
  },

  async 'previews a merge exactly, and writes nothing'(serve) {
    const { client, member } = await serve();
    const work_id = await client.create('We meet on Monday.');
    const base_version = await client.call('work_version', { work_id });
    await client.revise(work_id, 'We meet on Friday.');
    const request_key = { client_id: 'one', counter: 0 };
    const merge = { work_id, base_version, ops: opsOf([11, 6, 'Sunday']), request_key };
    const { digest } = member;
    const preview = await client.call('work_preview_merge', merge);
    expect([member.digest, await client.text(work_id)]).toEqual([digest, 'We meet on Friday.']);
    await client.call('work_merge_delta', merge);
    const [{ start, end, alternatives }] = await client.call('work_conflicts', { work_id });
    const conflict = { start, end, alternatives: alternatives.map(({ text }) => text) };
    expect(preview).toEqual({ text: await client.text(work_id), conflicts: [conflict] });
    expect(await client.call('work_preview_merge', merge)).toEqual(preview);
  },

  async 'tells of new works, links and rights, as far as they may be read'(serve) {
    const { client, connect } = await serve();
    const ada = await new Person('ada').enrol(client);
    const origin = await (await ada.signIn(client)).create('open');
    const watcher = await connect();
    await watcher.subscribe('library', 0);
    await watcher.subscribe('links', origin);
    const hidden = await client.call('work_create', { edition: 'empty', read_club: ada.id });
    await client.call('link_create', { origin, destination: hidden });
    const destination = await client.create('new');
    await client.call('link_create', { origin, destination });
    await client.call('work_set_read_club', { work_id: hidden, club_id: 1000 });
    await watcher.call('server_stats');
    expect(typesOf(watcher)).toEqual([
      { type: 'works_changed', payload: { work_ids: [destination] } },
      { type: 'work_links_changed', payload: { work_be_id: origin } },
      { type: 'rights_changed', payload: {} },
    ]);
  },
};
