import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { BLOB_BYTES_MAX, MiB } from '../../src/runtime/limits.js';
import { noise } from '../blobs/blobs.js';
import { scratchFolder } from '../support/folders.js';
import { allShow, Host, sameDigest, xudanu } from '../support/processes.js';
import { sized } from '../support/size.js';

it('serves on one node, beside its front end, a blob that another took before it was killed', async () => {
  const [a, b] = await Host.many(2);
  const site = scratchFolder();
  writeFileSync(join(site, 'index.html'), 'our own page');
  await a.start('--peer', b.address);
  const body = noise(sized(5 * MiB, BLOB_BYTES_MAX));
  const { content_hash } = await (await fetch(`${a.url}/blobs`, { method: 'PUT', body })).json();
  await a.program.kill('SIGKILL');

  await Promise.all([a.start(), b.start('--peer', a.address, '--static-dir', site)]);
  await allShow([a, b], { members: 2, peers: 1 });
  await sameDigest([a, b]);
  const response = await fetch(`${b.url}/blobs/${content_hash}`);
  expect(body.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
  expect(await (await fetch(b.url)).text()).toBe('our own page');
  await b.stop();
  await b.expectVerified();
});

it('refuses a --static-dir that is missing, or holds the data directory', async () => {
  const data = join(scratchFolder(), 'data');
  const run = (site) => xudanu('run', '127.0.0.1:0', data, '--static-dir', site);
  const failure = (why) => ({ code: 1, stdout: '', stderr: expect.stringMatching(why) });
  expect(await Promise.all([run(join(data, 'none')), run(dirname(data))])).toEqual([
    failure(/^.*--static-dir .*none: there is no such folder\n$/),
    failure(/^.*it holds the data directory.*\n$/),
  ]);
});
