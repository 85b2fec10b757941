import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn, folderOf } from '../library/shell.js';
import { scratchFolder } from '../support/folders.js';
import { Program, xudanu } from '../support/processes.js';

test('a folder goes into a running node and comes out again', async () => {
  const data = join(scratchFolder(), 'data');
  await new Program(['run', '127.0.0.1:0', data]).url();
  const text = 'Café\n\nA note.\n';
  const folder = folderOf({
    'note.txt': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'x.pdf': '%PDF-1.7\n',
  });

  expect(await xudanu('import', folder, '--data-dir', data)).toEqual({
    code: 1,
    stdout: '1 created, 0 revised, 0 unchanged\n',
    stderr: `skipped ${folder}/x.pdf: it is a PDF, not plain text\nerror: 1 file was skipped\n`,
  });

  const out = scratchFolder();
  const unread = new Program(['list', '--data-dir', data]);
  unread.child.stdout.destroy();
  expect(await xudanu('export', out, '--data-dir', data)).toMatchObject({ code: 0, stderr: '' });
  expect(filesIn(out)).toEqual({ 'Café.md': text });
  expect([await unread.exited, unread.stderr]).toEqual([0, '']);
});
