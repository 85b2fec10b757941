import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { redacted } from '../../src/cli/redaction.js';
import { openDataDirectory, writeSecret } from '../../src/storage/data-directory.js';
import { scratchFolder } from '../support/folders.js';
import { ask, upgrade } from '../support/http.js';
import { Host, xudanu } from '../support/processes.js';

const SECRET = 'open-sesame';
const modeOf = (path) => statSync(path).mode & 0o777;

it('loose key files are made private, and no secret is logged or echoed', async () => {
  const host = await Host.create();
  await (await openDataDirectory(host.dataDir, { create: true })).store.close();
  const files = ['node.key', 'admin.token'].map((name) => join(host.dataDir, name));
  for (const file of files) chmodSync(file, 0o644);
  await host.start();
  expect([...files, join(host.dataDir, 'store')].map(modeOf)).toEqual([0o600, 0o600, 0o700]);

  const operator = await host.operator();
  const invite = JSON.stringify(await operator.call('federation_invite', {})).match(
    /xudanu1-[\w-]+/,
  )[0];
  for (const credential of [{ Password: SECRET }, SECRET]) {
    await operator.refusal('session_authenticate', { club_id: 1001, credential });
  }
  await operator.exchange(`{"Password":"${SECRET}`);
  await ask(`${host.url}/blobs/0?ticket=${SECRET}`, { authorization: `Bearer ${SECRET}` });
  await upgrade(
    host.url,
    { origin: `http://a.example/?ticket=${SECRET}` },
    `/xudanu?ticket=${SECRET}`,
  );
  await host.stop();
  const mistakes = await Promise.all([
    xudanu('run', invite),
    xudanu('run', '--peer', `https://me:${SECRET}@localhost`),
    xudanu('federation', 'status', '--url', `http://me:${SECRET}@${host.address}`),
  ]);

  const said = [host.program, ...mistakes].map(({ stderr }) => stderr);
  expect(said).toEqual(said.map(() => expect.stringContaining('[hidden]')));
  for (const secret of [
    SECRET,
    invite,
    ...files.map((file) => readFileSync(file, 'utf8').trim()),
  ]) {
    expect(said.join()).not.toContain(secret);
  }
  expect(host.program.logs.filter(({ msg }) => msg.endsWith('it is now 0600'))).toHaveLength(2);
});

it('a secret is not written into a loose file that a crash left', () => {
  const file = join(scratchFolder(), 'next.key');
  writeFileSync(`${file}.new`, '');
  chmodSync(`${file}.new`, 0o644);
  writeSecret(file, new Uint8Array(32));
  expect(modeOf(file)).toBe(0o600);
});

it('only secrets are hidden', () => {
  expect(redacted("'me:pw@host' --tokn=abc")).toBe("'[hidden]@host' --tokn=[hidden]");
  const plain = '{"msg":"xudanu1-east at https://example.org:8080/a@b, me@example.org"}';
  expect(redacted(plain)).toBe(plain);
});
