import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it, vi } from 'vitest';
import { serve } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { Person } from '../support/person.js';
import { eventually } from '../support/processes.js';

it.each(['loses the right to edit', 'signs out'])(
  'an upload is refused if its sender %s meanwhile',
  async (how) => {
    const { url, member, client } = await serve();
    const [ada, bob] = [
      await new Person('ada').enrol(client),
      await new Person('bob').enrol(client),
    ];
    const [hers, his] = [await ada.signIn(client), await bob.signIn(await Client.open(url))];
    const edit_club = how === 'signs out' ? 1000 : bob.id;
    const work_id = await hers.call('work_create', { edition: 'empty', edit_club });
    const began = vi.spyOn(member.node.blobs, 'upload');
    const ticket = await his.call('session_ticket');
    const put = request(`${url}/blobs?work_id=${work_id}&ticket=${ticket}`, { method: 'PUT' });
    put.write('first');
    await eventually(() => expect(began).toHaveBeenCalled());
    if (how === 'signs out') await his.call('session_sign_out');
    else await hers.call('work_set_edit_club', { work_id, club_id: ada.id });
    const [response] = await once(put.end('last'), 'response');
    expect(response.resume().statusCode).toBe(403);
    expect((await hers.call('blob_stats')).total_blobs).toBe(0);
  },
);
