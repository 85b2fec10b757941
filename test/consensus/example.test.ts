import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it("the manual's example orders requests, loses its primary, and carries on", async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['docs/examples/consensus.js']);
  expect(stdout.split('\n')).toEqual([
    'slot 1, view 0: milk',
    'slot 2, view 1: milk, eggs',
    'restarted: milk, eggs',
    'audited 2 slots',
    '',
  ]);
});
