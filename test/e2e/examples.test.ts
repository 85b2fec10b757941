import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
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
