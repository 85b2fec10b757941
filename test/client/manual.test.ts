// Runs the examples of docs/client.md, and holds its types against what it says of them.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { Host } from '../support/processes.js';

const run = (...args) => promisify(execFile)(process.execPath, args);

it("the client's manual prints what its comments say", async () => {
  const host = await (await Host.create()).start();
  const blocks = [...readFileSync('docs/client.md', 'utf8').matchAll(/^```js\n(.*?)^```/gms)];
  const program = blocks
    .map(([, code]) => code)
    .join('')
    .replaceAll('127.0.0.1:8080', host.address);
  const promised = [...program.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, line]) => line);
  const { stdout } = await run(
    '--input-type=module',
    '--eval',
    program.replaceAll('127.0.0.1:8081', host.address),
  );
  expect(promised.length).toBeGreaterThan(10);
  expect(stdout.trimEnd().split('\n')).toEqual(promised);
});

it('a call is typed by the table of operations', async () => {
  const options = [
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--types',
    'node',
  ];
  expect(
    (
      await run('node_modules/typescript/bin/tsc', ...options, 'test/client/typed.ts').catch(
        (error) => error,
      )
    ).stdout,
  ).toBe('');
});
