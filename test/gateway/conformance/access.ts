import { expect } from 'vitest';
import { Person } from '../../support/person.js';
import { TOKEN } from '../served.js';

const OPERATOR = { club_id: 1001, credential: { Password: [...Buffer.from(TOKEN)] } };
const bytesOf = (text) => [...Buffer.from(text)];

export default {
  async 'makes an account, signs in, changes its password and signs out'(serve) {
    const { client, member, url } = await serve();
    const [first, second] = ['plum anvil sorrow kite', 'wren copper dusk ladle'];
    const club_id = await client.call('account_create', { name: 'ada', password: first });
    await client.call('session_login', { club_id });
    await client.call('session_login_by_name', { club_name: 'ada' });
    const credential = { Password: bytesOf(first) };
    expect(await client.call('session_authenticate', { club_id, credential })).toEqual([club_id]);
    const ticket = await client.call('session_ticket');
    await client.call('account_change_password', { credential, password: second });
    expect((await fetch(`${url}/blobs/0?ticket=${ticket}`)).status).toBe(401);
    expect(await client.call('account_grants')).toEqual([member.id]);
    expect(await client.call('session_ticket')).toMatch(/^[\w-]{32}$/);
    await client.call('session_sign_out');
    expect(await client.refusal('account_grants')).toBe('not_authorized');
    expect(await client.refusal('session_login', { club_id: 9 })).toBe('club_not_found');
    expect(await client.refusal('session_login_by_name', { club_name: 'eve' })).toBe('not_found');
  },

  async 'makes clubs, finds them by name, and changes their members'(serve) {
    const { client } = await serve();
    const ada = await new Person('ada').enrol(client);
    await ada.signIn(client);
    const description = { text: 'Those who edit' };
    const club_id = await client.call('club_create_named', { name: 'Editors', description });
    const member_id = await client.call('club_create', { description: 'empty' });
    expect(await client.refusal('club_create_named', { name: 'editors', description })).toBe(
      'already_exists',
    );
    expect(await client.call('club_get', { club_id })).toBe(club_id);
    expect(await client.call('club_by_name', { name: 'Editors' })).toBe(club_id);
    expect(await client.call('club_id_by_name', { name: 'admin' })).toBe(1001);
    expect(await client.call('club_name_by_id', { club_id })).toBe('Editors');
    expect(await client.refusal('club_name_by_id', { club_id: member_id })).toBe('club_not_found');
    expect(Object.fromEntries(await client.call('club_names'))).toEqual({
      ...{ public: 1000, admin: 1001, access: 1002, empty: 1003, ada: ada.id, Editors: club_id },
    });
    expect((await client.call('club_description', { club_id })).text).toBe(description.text);
    expect(await client.call('club_owner', { club_id })).toBe(ada.id);
    await client.call('club_add_member', { club_id, member_id });
    expect(await client.call('club_members', { club_id })).toEqual([member_id]);
    await client.call('club_remove_member', { club_id, member_id });
    expect(await client.call('club_members', { club_id })).toEqual([]);
  },

  async "sets a work's clubs"(serve) {
    const { client, connect } = await serve();
    const ada = await new Person('ada').enrol(client);
    const work_id = await (await ada.signIn(client)).create('text');
    const stranger = await connect();
    expect(await stranger.call('work_owner', { work_id })).toBe(ada.id);
    expect(await stranger.call('work_edit_club', { work_id })).toBe(ada.id);
    expect(await stranger.call('work_can_revise', { work_id })).toBe(false);
    await client.call('work_set_edit_club', { work_id });
    expect(await stranger.call('work_can_revise', { work_id })).toBe(true);
    await client.call('work_set_read_club', { work_id, club_id: ada.id });
    expect(await client.call('work_read_club', { work_id })).toBe(ada.id);
    expect(await stranger.call('work_can_read', { work_id })).toBe(false);
  },

  async 'lets the operator list sessions, turn clients away and stop the node'(serve) {
    const { client, sessions } = await serve();
    await client.call('session_authenticate', OPERATOR);
    await client.createAndGrab('text');
    expect(await client.call('admin_active_sessions')).toEqual([
      {
        session_id: 2,
        is_logged_in: true,
        authority_clubs: [1001],
        initial_login: 1001,
        grabbed_work_count: 1,
      },
    ]);
    await client.call('admin_accept_connections', { accept: false });
    expect(await client.call('admin_is_accepting_connections')).toBe(false);
    expect((await client.call('admin_server_info')).is_accepting_connections).toBe(false);
    await client.call('admin_shutdown');
    await sessions.shutdown;
  },
};
