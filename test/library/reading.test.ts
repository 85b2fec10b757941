import { applyPatch } from 'diff';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Output } from '../../src/cli/library/output.js';
import { WESTERN } from '../importing/samples.js';
import { Capture, run, shell } from './shell.js';

test('list, cat, log and refs show the library', async () => {
  const { xudanu, json, client } = await shell();
  const [b, a] = [await client.create('B'), await client.create(`A\n${WESTERN.French}`)];
  const archived = await client.create('Old');
  await client.call('work_archive', { work_id: archived });
  await client.revise(b, `B\n${WESTERN.French}`);

  expect((await xudanu('list')).stdout).toMatch(
    new RegExp(`^ID.*\n${a} +0 +0 +A\n${b} +1 +0 +B\n$`),
  );
  expect((await json('list', '--archived')).works).toMatchObject([{ work_id: archived }]);
  expect((await xudanu('cat', b, '--revision', 0)).stdout).toBe('B');
  expect((await xudanu('log', b)).stdout).toMatch(/\n1 +2026-.* public\n0 +2026-.* public\n$/);
  expect((await json('refs', a)).refs).toMatchObject([{ work_id: b, title: 'B' }]);
  expect((await json('refs', a, '--min-length', 500)).refs).toEqual([]);
  expect((await xudanu('cat', 9)).error).toBe('work not found: 9');
  expect((await xudanu('cat', '1e3')).error).toContain('expected a whole number');
  expect((await xudanu('diff', b, 0, 5)).error).toContain('revision');
});

test.each([3, 1010])('the diff of %i changed lines is a patch that applies', async (count) => {
  const { xudanu, client } = await shell();
  const lines = (word: string) => Array.from({ length: count }, (_, at) => word + at).join('\n');
  const id = await client.create(lines('old'));
  await client.revise(id, `${lines('new')}\n`);
  expect(applyPatch(lines('old'), (await xudanu('diff', id, 0, 1)).stdout)).toBe(
    `${lines('new')}\n`,
  );
  expect(await xudanu('diff', id, 1, 1)).toEqual({ error: undefined, stdout: '', stderr: '' });
});

test('a conflict is listed, and resolved by number or by text', async () => {
  const { xudanu, json, client, member } = await shell();
  const id = await client.create('On Monday in room 4.');
  const version = member.node.reader.version(id);
  for (const [day, room] of [
    ['Friday', '7'],
    ['Sunday', '9'],
  ]) {
    const ops = [
      ...[
        { type: 'retain', count: 3 },
        { type: 'delete', count: 6 },
        { type: 'insert', text: day },
      ],
      ...[
        { type: 'retain', count: 9 },
        { type: 'delete', count: 1 },
        { type: 'insert', text: room },
      ],
    ];
    await client.call('work_merge_delta', { work_id: id, base_version: version, ops });
  }
  const [day, room] = (await json('conflicts')).conflicts;
  const second = day.alternatives[1].text;
  expect((await xudanu('conflicts', id)).stdout).toContain(`2. "${second}" (public at `);

  const resolve = (...args: unknown[]) => xudanu('resolve', id, day.conflict_id, ...args);
  expect((await resolve()).error).toContain('give --take');
  expect((await resolve('--take', 0)).error).toBe('--take must be from 1 to 2');
  expect((await resolve('--take', 2)).stdout).toBe('resolved, in revision 3\n');
  expect((await resolve('--take', 1)).error).toContain('has no open conflict');
  await json('resolve', id, room.conflict_id, '--text', '12');
  expect(await client.text(id)).toBe(`On ${second} in room 12.`);
  expect(await json('conflicts')).toEqual({ conflicts: [] });
});

test('no control character reaches a terminal, and a pipe gets the exact text', async () => {
  const { xudanu, json, client, target } = await shell();
  const text = `\x1b]0;x\x07 \x9b2J\u202e\rTitle\n\t${WESTERN.French}`;
  const id = await client.create('');
  await client.revise(id, text);
  const other = await client.create(WESTERN.French);
  for (const args of [
    ['list'],
    ['list', '--json'],
    ['cat', id],
    ['diff', id, 0, 1],
    ['refs', other],
  ]) {
    const { stdout } = await run([...args, ...target], true);
    expect(stdout).toContain('\\u001b]0;x\\u0007 \\u009b2J\\u202e');
    expect(stdout).not.toMatch(/[^\P{Cc}\n\t]/u);
  }
  expect([(await xudanu('cat', id)).stdout, (await json('cat', id)).text]).toEqual([text, text]);
});

test.each([
  [true, '\r\x1b[K2 of 3\r\x1b[K3 of 3\r\x1b[Kdone\n'],
  [false, '3 of 3\ndone\n'],
])('progress rewrites its line only on a terminal (%s)', (isTerminal, expected) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const stderr = new Capture(isTerminal);
  const output = new Output({ stdout: new Capture(), stderr }, false);
  for (const done of [1, 2, 3]) {
    output.progress(`${done} of 3`);
    vi.advanceTimersByTime(3000);
  }
  output.note('done');
  expect(stderr.text).toBe(expected);
});
