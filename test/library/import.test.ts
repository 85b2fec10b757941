import { execFileSync } from 'node:child_process';
import {
  cpSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CallError } from '../../src/cli/port.js';
import { RemoteNode } from '../../src/cli/remote-node.js';
import { Identity } from '../../src/ledger/identity.js';
import { raw } from '../importing/samples.js';
import { Cluster } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';
import { folderOf, picture, run, shell, shellAt } from './shell.js';

// Permissions do not bind root, who may be running the tests.
vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  const accessSync = (path: string, mode: number): void => {
    if (String(path).includes('read-only')) throw new Error('EROFS');
    fs.accessSync(path, mode);
  };
  return { ...fs, accessSync };
});

const PLAN = 'Plan\n\nWe meet on Monday in room 4.\n';

async function pair() {
  const cluster = new Cluster();
  const members = await cluster.mesh('a', 'b');
  return { cluster, a: await shellAt(members[0]), b: await shellAt(members[1]) };
}

function copyOf(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** The node carries out the next such request, and its answer is lost. */
function loseAnswerTo(lost: string): void {
  const { call } = RemoteNode.prototype;
  const spy = vi.spyOn(RemoteNode.prototype, 'call');
  onTestFinished(() => spy.mockRestore());
  spy.mockImplementation(async function (this: RemoteNode, op, payload) {
    const value = await call.call(this, op, payload);
    if (op !== lost) return value;
    spy.mockRestore();
    throw new CallError('cut off');
  });
}

describe('importing again', () => {
  test('writes nothing for an unchanged file, and keeps the edits of its work', async () => {
    const { json, client, member, cluster, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN, 'cat.png': await picture('red') });
    const { files } = await json('import', folder);
    await client.revise(files[1].work_id, PLAN.replace('4', '7'));
    folderOf({ 'plan.md': `\ufeff${PLAN.replaceAll('\n', '\r\n')}` }, folder);
    await cluster.run();
    const { digest } = member;

    const again = await json('import', folder, join(folder, 'plan.md'));
    expect(again.files).toEqual(files.map((file) => ({ ...file, status: 'unchanged' })));
    await cluster.run();
    expect(member.digest).toBe(digest);
    expect(await texts()).toContain(PLAN.replace('4', '7'));
  });

  test('merges each change of the file, and tells of a conflict', async () => {
    const { json, xudanu, client, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN });
    const [{ work_id }] = (await json('import', folder)).files;
    await client.revise(work_id, PLAN.replace('4', '7'));
    for (const day of ['🎉 Friday', 'Monday', '🎉 Friday']) {
      await json('import', folderOf({ 'plan.md': PLAN.replace('Monday', day) }, folder));
      expect(await texts()).toEqual([PLAN.replace('4', '7').replace('Monday', day)]);
    }
    folderOf({ 'plan.md': PLAN.replace('4', '9') }, folder);
    expect((await xudanu('import', folder)).stderr).toContain('plan.md has 1 conflict');
  });

  test('from a copy, at another node, doubles nothing and undoes nothing', async () => {
    const { cluster, a, b } = await pair();
    const folder = folderOf({ 'sub/plan.md': PLAN });
    await a.json('import', folder);
    const [stale, synced] = [copyOf(folder), copyOf(folder)];
    const later = { 'sub/plan.md': `${PLAN}Bring cake.\n`, 'sub/new.md': 'New\n' };
    await a.json('import', folderOf(later, folder));
    await a.json('import', folderOf({ 'sub/plan.md': `${PLAN}Bring cake.\nAnd tea.\n` }, folder));
    await cluster.run();

    await b.json('import', stale);
    await b.json('import', join(folderOf(later, synced), 'sub'));
    expect(await b.texts()).toEqual(['New\n', `${PLAN}Bring cake.\nAnd tea.\n`]);
    await b.json('import', folderOf({ 'sub/plan.md': PLAN.replace('4', '7') }, stale));
    expect(await b.texts()).toContain(`${PLAN.replace('4', '7')}Bring cake.\nAnd tea.\n`);
  });

  test('takes a file that has come to equal its merged work as the new starting point', async () => {
    const { json, client, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN });
    const [{ work_id }] = (await json('import', folder)).files;
    await client.revise(work_id, `${PLAN}Bring cake.\n`);
    await json('import', folderOf({ 'plan.md': PLAN.replace('4', '7') }, folder));
    const [merged] = await texts();
    await json('import', folderOf({ 'plan.md': merged }, folder));
    await json('import', folderOf({ 'plan.md': `${merged}And tea.\n` }, folder));
    expect(await texts()).toEqual([`${PLAN.replace('4', '7')}Bring cake.\nAnd tea.\n`]);
  });

  test('carries on after an interruption, at another node, though the file has changed', async () => {
    const { cluster, a, b } = await pair();
    const folder = folderOf({ 'plan.md': 'Draft\n' });
    loseAnswerTo('work_create');
    expect((await a.xudanu('import', folder)).error).toBe('cut off');
    await cluster.run();
    await b.json('import', folderOf({ 'plan.md': PLAN }, folder));
    expect(await b.texts()).toEqual([PLAN]);

    loseAnswerTo('work_merge_delta');
    folderOf({ 'plan.md': `${PLAN}Cake.\n` }, folder);
    expect((await b.xudanu('import', folder)).error).toBe('cut off');
    await cluster.run();
    await a.json('import', folderOf({ 'plan.md': `${PLAN}Cake.\nTea.\n` }, folder));
    expect(await a.texts()).toEqual([`${PLAN}Cake.\nTea.\n`]);
  });

  test('waits for a node that lags, and starts anew in another federation', async () => {
    const { cluster, a, b } = await pair();
    cluster.hub.cut('a', 'b');
    const folder = folderOf({ 'plan.md': PLAN });
    await a.json('import', folder);
    expect((await b.xudanu('import', folder)).stderr).toContain('has not reached this node');
    expect(await b.texts()).toEqual([]);

    const other = await shellAt((await cluster.mesh('c'))[0]);
    await other.json('import', folder);
    await a.json('import', folderOf({ 'plan.md': 'Changed\n' }, folder));
    expect([await a.texts(), await other.texts()]).toEqual([['Changed\n'], [PLAN]]);
  });

  test('keeps apart two folders with the same file', async () => {
    const { json, texts } = await shell();
    const [one, two] = [folderOf({ 'notes.md': PLAN }), folderOf({ 'notes.md': PLAN })];
    await json('import', one);
    await json('import', two);
    await json('import', folderOf({ 'notes.md': 'Two\n' }, two));
    expect(await texts()).toEqual([PLAN, 'Two\n']);
  });

  test('needs no journal in a read-only folder', async () => {
    const { json, client, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN }, join(scratchFolder(), 'read-only'));
    const [{ work_id }] = (await json('import', folder)).files;
    await client.revise(work_id, PLAN.replace('Plan', 'Agenda'));
    for (const tail of ['', 'Cake.\n', 'Cake.\nTea.\n', '']) {
      await json('import', folderOf({ 'plan.md': PLAN + tail }, folder));
      expect(await texts()).toEqual([PLAN.replace('Plan', 'Agenda') + tail]);
    }
    expect((await json('import', folder)).files[0].status).toBe('unchanged');
    expect(readdirSync(folder)).toEqual(['plan.md']);
  });

  test('survives a torn journal, and refuses one that names a foreign work', async () => {
    const { json, xudanu, client, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN });
    const journal = join(folder, '.xudanu-import');
    const [{ work_id }] = (await json('import', folder)).files;
    truncateSync(journal, readFileSync(journal).length - 20);
    expect((await json('import', folder)).files).toMatchObject([{ work_id, status: 'unchanged' }]);

    const foreign = await client.create('Foreign');
    const version = await client.call('work_version', { work_id: foreign });
    const imported = { federation: null, work_id: foreign, version, hash: '' };
    writeFileSync(journal, JSON.stringify({ name: 'plan.md', imported }), { flag: 'a' });
    const { stderr } = await xudanu('import', folderOf({ 'plan.md': 'Other' }, folder));
    expect(stderr).toContain('which it did not make');
    expect(await texts()).toEqual(['Foreign', PLAN]);
  });
});

describe('an untidy folder', () => {
  test('has what cannot be read named, and the rest imported', async () => {
    const { xudanu, texts } = await shell();
    const folder = folderOf({
      ...{ 'good.txt': 'Good', 'empty.txt': '', 'huge.txt': '', 'é.txt': 'Composed' },
      ...{ 'e\u0301.txt': 'Decomposed', 'a\x1b[2J.bin': raw('\0\x01\x02\0\0\0') },
      ...{ '.git/config': 'Hidden', 'CVS/Root': 'Hidden', 'data/admin.token': 'Secret' },
      'unclear.txt': raw('\xe8\xe0\xf1 \xa3\xb9'),
    });
    for (const name of ['\xfe.txt', '\xff.txt'])
      writeFileSync(Buffer.from(raw(`${folder}/${name}`)), 'Odd');
    truncateSync(join(folder, 'huge.txt'), 2 ** 33);
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    symlinkSync('.', join(folder, 'here'));
    symlinkSync('loop', join(folder, 'loop'));
    symlinkSync(folderOf({ 'secret.txt': 'Secret' }), join(folder, 'out'));

    const { error, stdout, stderr } = await xudanu('import', folder);
    expect([error, stdout]).toEqual([
      '6 files were skipped',
      '6 created, 0 revised, 0 unchanged\n',
    ]);
    expect(stderr).toMatch(/unclear\.txt: its encoding is unclear; give --encoding \w+/);
    expect(stderr).toContain('a\\u001b[2J.bin: it holds NUL bytes');
    expect(stderr).toContain('huge.txt: it is over the limit of 64 MiB');
    for (const name of ['pipe', 'loop', 'out']) expect(stderr).toContain(`${folder}/${name}: `);
    expect(await texts()).toEqual(['', 'Composed', 'Decomposed', 'Good', 'Odd', 'Odd']);
  });

  test.each([
    [['/no/such/folder'], 'cannot import /no/such/folder: no such file'],
    [['--encoding', 'klingon'], '--encoding "klingon" is not known'],
    [['--readers', 'nobody'], '--readers "nobody" is no account'],
    [['--readers', 'empty'], 'would let all read'],
  ])('is left alone by %j', async (args, message) => {
    const { xudanu, texts } = await shell();
    const folder = folderOf({ 'plan.md': PLAN });
    expect((await xudanu('import', folder, ...args)).error).toContain(message);
    expect([await texts(), readdirSync(folder)]).toEqual([[], ['plan.md']]);
  });
});

describe('rights', () => {
  test('--readers restricts old works, their images, and later files', async () => {
    const { json, client, url, texts } = await shell();
    const folder = folderOf({ 'a/diary.md': '![](me.png)', 'a/me.png': await picture('red') });
    await json('import', folder);
    const image = `${url}/blobs/${/[0-9a-f]{64}/.exec((await texts())[0])[0]}`;
    expect((await fetch(image)).status).toBe(200);

    const key = new Identity(new Uint8Array(32).fill(7));
    const account = { name: 'ada', public_key: key.id, salt: '00'.repeat(16) };
    const club_id = await client.call('account_create', account);
    await json('import', folder, '--readers', 'ada');
    const { files } = await json('import', folderOf({ 'b/later.md': 'Later' }, folder));
    expect([await client.call('work_list'), (await fetch(image)).status]).toEqual([[], 404]);
    const { challenge } = await client.call('session_challenge', { club_id });
    const credential = { ChallengeResponse: [...key.signText(Uint8Array.from(challenge))] };
    await client.call('session_authenticate', { club_id, credential });
    for (const { work_id } of files) expect(await client.revise(work_id, 'Mine')).toBe(1);
  });

  test('an open federation refuses --readers at once', async () => {
    const { xudanu, cluster, member } = await shell();
    await cluster.approve([member], { type: 'set', policy: 'mode', value: 'open' });
    const folder = folderOf({ 'plan.md': PLAN });
    expect((await xudanu('import', folder, '--readers', 'admin')).error).toContain(
      'open federation',
    );
    expect(readdirSync(folder)).toEqual(['plan.md']);
  });

  test('a stranger who may not write is told so once', async () => {
    const { url } = await shell({ publicAccess: 'read' });
    const { error, stderr } = await run(['import', folderOf({ a: 'A', b: 'B' }), '--url', url]);
    expect([error, stderr]).toEqual([expect.stringContaining('--token-file'), '']);
  });
});
