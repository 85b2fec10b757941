import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Client } from '../support/client.js';
import { scratchFolder } from '../support/folders.js';
import { eventually, freePort, Program, xudanu } from '../support/processes.js';

const PASSAGE = 'The river is high in April, and the lower meadow is then under water for a week.';

async function fourFreePorts(): Promise<number> {
  for (;;) {
    const ports = [await freePort(), await freePort(), await freePort(), await freePort()];
    if (ports[3] === ports[0] + 3) return ports[0];
  }
}

function expectClosed(url: string): Promise<void> {
  return expect(fetch(`${url}/health`)).rejects.toThrow('fetch failed');
}

it('forms four voters, outlives one, resumes, and leaves no node behind', async () => {
  const folder = join(scratchFolder(), "ada's cluster");
  const first = new Program(['cluster', folder, '--port', `${await fourFreePorts()}`, '--json'], {
    env: { XUDANU_INVITE: 'meant for another node' },
  });
  const { nodes } = JSON.parse(await first.url());
  for (const { url, node_id } of nodes) {
    const health = await (await fetch(`${url}/health`)).json();
    expect(health).toMatchObject({ node_id, role: 'voter', voters: 4, peers: 3 });
  }

  process.kill(nodes[1].pid, 'SIGKILL');
  await eventually(() => expect(first.stderr).toMatch(/^node2 is down: it was killed by SIGKILL/));
  const [writer, reader] = await Promise.all([0, 3].map((at) => Client.connect(nodes[at].url)));
  const id = await writer.create(PASSAGE);
  await eventually(async () => expect(await reader.text(id)).toBe(PASSAGE));
  expect(await first.kill('SIGINT')).toBe(0);
  expect(first.stderr.trim().split('\n')).toHaveLength(1);
  for (const { url } of nodes) await expectClosed(url);

  const second = new Program(['cluster', folder]);
  const printed = await second.url();
  for (const { name, url } of nodes) expect(printed).toContain(`${name}  ${url}  voter`);
  expect(printed).toContain(String.raw`ada'\''s cluster/node3'`);
  const returned = await Client.connect(nodes[1].url);
  await eventually(async () => expect(await returned.text(id)).toBe(PASSAGE));

  await second.kill('SIGKILL');
  // A node removes this file only when it stops in good order.
  const marks = nodes.map(({ data_dir }) => join(data_dir, 'running.json'));
  await eventually(() => expect(marks.filter((file) => existsSync(file))).toEqual([]));
  for (const { url } of nodes) await expectClosed(url);
});

it('names a busy port in one line, and makes nothing', async () => {
  const port = await fourFreePorts();
  const squatter = createServer().listen(port + 2, '127.0.0.1');
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  const parent = scratchFolder();
  expect(await xudanu('cluster', join(parent, 'cluster'), '--port', `${port}`)).toEqual({
    code: 1,
    stdout: '',
    stderr: `error: cannot listen on 127.0.0.1:${port + 2}: the port is in use; --port gives the first of four others\n`,
  });
  expect(readdirSync(parent)).toEqual([]);
});

it('refuses a folder that holds something else', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'notes.txt'), PASSAGE);
  expect(await xudanu('cluster', folder)).toMatchObject({
    code: 1,
    stderr: `error: ${folder} is neither empty nor a cluster's directory: it holds "notes.txt"\n`,
  });
  expect(readdirSync(folder)).toEqual(['notes.txt']);
});
