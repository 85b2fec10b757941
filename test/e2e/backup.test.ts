import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { openDataDirectory } from '../../src/storage/data-directory.js';
import { noise } from '../blobs/blobs.js';
import { set } from '../federation/federations.js';
import { DATA } from '../fixtures/make.js';
import { scratchFolder } from '../support/folders.js';
import { Person } from '../support/person.js';
import { allShow, eventually, Host, sameDigest, xudanu } from '../support/processes.js';
import { sized } from '../support/size.js';
import { approve, decisionsAt } from './operators.js';

const WRITES_MAX = 20_000;
const failure = (why) => ({ code: 1, stdout: '', stderr: expect.stringMatching(why) });

/** Writes at each node until it is stopped, and notes each work that is acknowledged. */
function load(hosts) {
  let isOver = false;
  const acknowledged = hosts.map(() => []);
  const writers = hosts.map(async (host, at) => {
    const client = await host.connect();
    for (let count = 0; !isOver && count < WRITES_MAX; count++) {
      acknowledged[at].push(await client.create(`work ${count} of node ${at}`));
      // A round trip more, so that the writers leave the other processes some of the machine.
      await host.health();
    }
  });
  const stop = () => ((isOver = true), Promise.all(writers));
  return { acknowledged, stop };
}

it('restores a voter from a backup taken under load, which verifies, rejoins and converges', async () => {
  const hosts = await Host.mesh(sized(3, 4));
  const [a, b, c] = hosts;
  const file = join(scratchFolder(), 'node.backup');
  const body = noise(sized(MiB, 60 * MiB));
  const { full_hash } = await (await fetch(`${a.url}/blobs`, { method: 'PUT', body })).json();
  const { acknowledged, stop } = load([a, b]);
  await eventually(() => expect(acknowledged[0].length).toBeGreaterThan(sized(10, 2000)));
  const before = [...acknowledged[0]];
  const made = await xudanu('backup', file, '--data-dir', a.dataDir, '--json');
  await stop();
  expect(JSON.parse(made.stdout)).toMatchObject({
    node_id: await a.id(),
    bytes: statSync(file).size,
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const later = await (await a.connect()).create('after the backup');
  await approve([a], set('max-blob-size', 1));
  await sameDigest(hosts);
  const slot = await decisionsAt(a);

  await a.program.kill('SIGKILL');
  rmSync(a.dataDir, { recursive: true });
  expect(await xudanu('restore', file, a.dataDir)).toMatchObject({ code: 0 });
  await a.expectVerified();
  const { store } = await openDataDirectory(a.dataDir, { create: false });
  const isListed = (id) =>
    store.get(`index/work/${id.toString(16).padStart(14, '0')}`) !== undefined;
  expect([before.every(isListed), isListed(later)]).toEqual([true, false]);
  await store.close();

  const client = await (await a.start()).connect();
  await client.create('after the restore');
  await allShow(hosts, { role: 'voter', peers: hosts.length - 1 });
  await sameDigest(hosts);
  expect(await client.call('work_list', { limit: 100_000 })).toHaveLength(
    acknowledged.flat().length + 2,
  );
  expect(
    body.equals(Buffer.from(await (await fetch(`${a.url}/blobs/${full_hash}`)).arrayBuffer())),
  ).toBe(true);

  await eventually(async () => expect(await decisionsAt(a)).toBeGreaterThan(slot));
  const [sitOut] = (await client.call('governance_log', { after: slot })).log;
  expect(sitOut.commit_votes).not.toContain(await a.id());
  expect(a.program.stderr).toContain('this node was restored');
  await c.stop();
  await approve([b], set('max-blob-size', 2));
  await eventually(async () => {
    const { log } = await client.call('governance_log', { after: slot });
    expect(log.at(-1).commit_votes).toContain(await a.id());
  });
});

it('gives a backup only for the token, and never in the clear', async () => {
  const host = await (await Host.create()).start();
  const tokenFile = join(host.dataDir, 'admin.token');
  const token = readFileSync(tokenFile, 'utf8').trim();
  const [operator, deputy] = [await host.operator(), await host.connect()];
  const person = await new Person('deputy').enrol(deputy);
  await operator.call('club_add_member', { club_id: 1002, member_id: person.id });
  await person.signIn(deputy);
  const statusFor = async (secret, headers = {}) => {
    const options = { headers: { authorization: `Bearer ${secret}`, ...headers } };
    return (await fetch(`${host.url}/xudanu/backup`, options)).status;
  };
  const proxied = (scheme) => ({ 'x-forwarded-for': '127.0.0.1', 'x-forwarded-proto': scheme });
  expect([
    await statusFor(''),
    await statusFor(await deputy.call('session_ticket')),
    await statusFor(await operator.call('session_ticket')),
    await statusFor(token, proxied('http')),
    await statusFor(token, proxied('https')),
  ]).toEqual([401, 401, 401, 403, 200]);

  const folder = scratchFolder();
  const from = (url, ...flags) => xudanu('backup', join(folder, 'b'), '--url', url, ...flags);
  expect(
    await Promise.all([
      from(host.url, '--token', 'wrong'),
      // It is no loopback address, and would lead to this very node if it were dialled.
      from(`http://0.0.0.0:${host.port}`, '--token', token),
      from(host.url, '--token-file', tokenFile),
    ]),
  ).toMatchObject([failure(/admin.token\n$/), failure(/plain HTTP/), { code: 0 }]);
  expect(readdirSync(folder)).toEqual(['b']);
});

it('backs up a stopped node, and changes nothing when a backup or a restore fails', async () => {
  const folder = scratchFolder();
  const [data, file, cut, notes, target] = ['data', 'b', 'cut', 'notes', 'new'].map((name) =>
    join(folder, name),
  );
  cpSync(DATA, data, { recursive: true });
  expect(await xudanu('backup', file, '--data-dir', data)).toMatchObject({ code: 0, stderr: '' });
  const whole = readFileSync(file);
  writeFileSync(cut, whole.subarray(0, -1));
  writeFileSync(notes, 'notes');
  const server = createServer((_, response) => response.end(whole.subarray(0, 5000)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());

  expect(
    await Promise.all([
      xudanu('backup', file, '--url', `127.0.0.1:${server.address().port}`, '--token', 'any'),
      xudanu('backup', notes, '--data-dir', data),
      xudanu('restore', cut, target),
      xudanu('restore', file, data),
    ]),
  ).toEqual(
    [/ends too early/, /is not a backup/, /ends too early/, /overwrites nothing/].map(failure),
  );
  expect(readdirSync(folder).sort()).toEqual(['b', 'cut', 'data', 'notes']);
  expect([whole.equals(readFileSync(file)), readFileSync(notes, 'utf8')]).toEqual([true, 'notes']);
});
