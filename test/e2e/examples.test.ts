import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/folders.js';
import { Host } from '../support/processes.js';

const run = (...args) => promisify(execFile)(process.execPath, args);

it('the example writes on one node and reads on the other', async () => {
  const [a, b] = await Host.mesh(2);
  const { stdout } = await run('docs/examples/hello.js', a.address, b.address);
  expect(stdout).toContain(`${b.address} reads: Hello, docuverse.`);
});

it("the manual's example makes a conflict and resolves it", async () => {
  const host = await (await Host.create()).start();
  const { stdout } = await run('docs/examples/conflict.js', host.address);
  expect(stdout.split('\n')).toEqual([
    'We meet on Tuesday in room 7.',
    '11-18: Tuesday or Wednesday',
    'We meet on Wednesday in room 7.',
    '',
  ]);
});

it("the manual's commands publish a page with curl", async ({ skip }) => {
  const bash = (script, options) => promisify(execFile)('bash', ['-ec', script], options);
  const hasTools = await bash('command -v curl; command -v jq').catch(() => false);
  skip(!hasTools, 'it needs bash, curl and jq');
  const host = await (await Host.create()).start();
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync('docs/rest.md', 'utf8'));
  const env = { PATH: process.env.PATH, NODE: host.url };
  const { stdout } = await bash(script, { cwd: scratchFolder(), env });
  expect(stdout).toBe('<h1>Hello</h1>\n<h1>Hello again</h1>\n');
});
