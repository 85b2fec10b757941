import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Client } from '../support/client.js';
import { allShow, Host, sameDigest } from '../support/processes.js';

const password = 'marble otter quince violin';

async function signIn(host) {
  const client = await Client.open(host.url);
  await client.call('session_login_by_name', { club_name: 'ada' });
  await client.call('session_authenticate', { credential: { Password: password } });
  return client;
}

it('keeps a private work and its blob to their owner at another node, and no secret in a log', async () => {
  const [a, b] = await Host.many(2);
  await Promise.all([
    a.start('--peer', b.address, '--public', 'none'),
    b.start('--peer', a.address, '--public', 'read'),
  ]);
  await allShow([a, b], { voters: 2, peers: 1 });
  const stranger = await b.connect();
  expect(await stranger.refusal('account_create', { name: 'eve', password })).toBe(
    'not_authorized',
  );
  const operator = await a.operator();
  const read_club = await operator.call('account_create', { name: 'ada', password });
  const here = await signIn(a);
  const work_id = await here.call('work_create', { edition: { text: 'mine' }, read_club });
  const bearing = (secret) => ({ authorization: `Bearer ${secret}` });
  const put = (host, headers) =>
    fetch(`${host.url}/blobs?work_id=${work_id}`, { method: 'PUT', body: 'picture', headers });
  const { full_hash } = await (await put(a, bearing(await here.call('session_ticket')))).json();
  await sameDigest([a, b]);

  const there = await signIn(b);
  const ticket = await there.call('session_ticket');
  const token = readFileSync(join(b.dataDir, 'admin.token'), 'utf8').trim();
  const statusOf = async (query, headers = {}) =>
    (await fetch(`${b.url}/blobs/${full_hash}${query}`, { headers })).status;
  expect(await there.text(work_id)).toBe('mine');
  expect(await stranger.call('work_list')).toEqual([]);
  expect(await statusOf(`?ticket=${ticket}`)).toBe(200);
  expect([await statusOf(''), await statusOf('', bearing(token))]).toEqual([404, 404]);
  expect([(await put(b, {})).status, (await put(b, bearing(token))).status]).toEqual([403, 403]);
  await there.call('session_sign_out');
  expect(await statusOf(`?ticket=${ticket}`)).toBe(401);

  await operator.call('admin_shutdown');
  expect(await a.program.exited).toBe(0);
  await b.stop();
  await b.expectVerified();
  for (const secret of [password, ticket, token])
    expect(a.program.stderr + b.program.stderr).not.toContain(secret);
});
