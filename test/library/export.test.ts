import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folded, isPortable, stemsOf } from '../../src/cli/library/export/names.js';
import { embedImages, restoreImages } from '../../src/importing/images.js';
import { LEGACY, save, WESTERN } from '../importing/samples.js';
import { scratchFolder } from '../support/folders.js';
import { filesIn, folderOf, picture, shell } from './shell.js';

test('export after import gives the same text, however the file was saved', async () => {
  const { json } = await shell();
  const text = `Café 🎉\n\n${WESTERN.French}`;
  const cases: [Uint8Array, string][] = [
    [save('', 'utf-8'), ''],
    [save(text.normalize('NFD'), 'utf-8'), text],
    [save(text.replaceAll('\n', '\r\n'), 'utf-8'), text],
    [save(text.replaceAll('\n', '\r'), 'utf-8'), text],
    [save(`\ufeff${text}`, 'utf-32le'), text],
    [save(WESTERN.German, 'windows-1252'), WESTERN.German],
  ];
  for (const encoding of ['utf-8', 'utf-16le', 'utf-16be']) {
    cases.push([save(text, encoding), text], [save(`\ufeff${text}`, encoding), text]);
  }
  const folder = folderOf(Object.fromEntries(cases.map(([bytes], at) => [`${at}.txt`, bytes])));
  const { files } = await json('import', folder);
  const expected = new Map<number, string>();
  for (const { path, work_id } of files)
    expected.set(work_id, cases[/(\d+)\.txt$/.exec(path)[1]][1]);
  for (const [encoding, sample] of LEGACY) {
    const legacy = folderOf({ 'old.txt': save(sample, encoding) });
    expected.set((await json('import', legacy, '--encoding', encoding)).files[0].work_id, sample);
  }

  const exported = (await json('export', scratchFolder())).files;
  expect(exported).toHaveLength(cases.length + LEGACY.length);
  for (const { path, work_id } of exported) {
    expect(readFileSync(path, 'utf8')).toBe(expected.get(work_id));
  }
});

test('images are shown in the work, and come back where the text looks for them', async () => {
  const { json, texts } = await shell();
  const [red, blue, green] = await Promise.all(['red', 'blue', 'green'].map(picture));
  const trip =
    '# Trip\n![A](../img/a%20b.png "T") ![](<c (1).png>) ![x](gone.png) ![y](../../y.png)\n';
  const inner = { 'in/n/trip.md': trip, 'in/img/a b.png': red, 'in/n/c (1).png': blue };
  const folder = join(folderOf({ ...inner, 'in/lone.png': green, 'y.png': green }), 'in');
  expect((await json('import', folder)).files).toHaveLength(2);
  expect((await texts())[0].match(/\(\/blobs\/[0-9a-f]{64}\)/g)).toHaveLength(2);

  await json('import', folderOf({ 'img/a b.png': green }, folder));
  const out = scratchFolder();
  await json('export', out);
  expect(filesIn(out, 'latin1')).toEqual({
    'Trip/_/Trip.md': trip,
    'Trip/_/c (1).png': blue.toString('latin1'),
    'Trip/img/a b.png': green.toString('latin1'),
    'lone.png': green.toString('latin1'),
  });
});

test('embedding images can be undone exactly', () => {
  const parts = fc.constantFrom(
    '![',
    '](',
    ')',
    '(',
    ']',
    'a.png',
    ' ← ',
    ' ',
    '"',
    '\n',
    '![a](b)',
  );
  let embedded = 0;
  const isUndone = (text: string): boolean => {
    const stored = embedImages(text, () => 'a'.repeat(64));
    if (stored !== text) embedded++;
    return restoreImages(stored) === text;
  };
  fc.assert(fc.property(fc.string({ unit: parts, maxLength: 14 }), isUndone), {
    seed: 1,
    numRuns: 3000,
  });
  expect(embedded).toBeGreaterThan(100);
});

test('any titles give portable names that differ on every system', () => {
  const unit = fc.constantFrom(
    ...'aAßé./\\ :\0ﬁ語'.split(''),
    'e\u0301',
    'SS',
    'con',
    '.md',
    ' [1]',
    '語'.repeat(58),
  );
  const check = (titles: string[]): void => {
    const stems = stemsOf(titles.map((title, work_id) => ({ title, work_id })));
    const names = stems.flatMap(({ stem }) => [stem, `${stem}.md`]);
    expect(names.filter((name) => !isPortable(name))).toEqual([]);
    expect(new Set(names.map(folded)).size).toBe(names.length);
  };
  fc.assert(fc.property(fc.array(fc.string({ unit, maxLength: 3 }), { minLength: 20 }), check), {
    seed: 2,
  });
});

test('neither a title nor an image path leads out of the folder', async () => {
  const { json, client } = await shell();
  const data = (await picture('red')).toString('base64');
  const { full_hash } = await client.call('blob_upload', { data, mime_type: 'image/png' });
  const paths = [`${'../'.repeat(12)}x.png`, '.git/config', '..'];
  const images = paths.map((path) => `![ ← ${path}](/blobs/${full_hash})`).join('');
  const ids = [];
  for (const text of ['Café', 'CAFE\u0301', '../../up', 'NUL.txt', '..', `Pics\n${images}`]) {
    ids.push(await client.create(text));
  }
  const parent = scratchFolder();
  await json('export', join(parent, 'out'));
  const names = [
    `Café [${ids[0]}].md`,
    `CAFÉ [${ids[1]}].md`,
    'up.md',
    'NUL_.txt.md',
    'Untitled.md',
  ];
  const expected = [...names, 'Pics/_/Pics.md', `Pics/_/blobs/${full_hash}`];
  expect(Object.keys(filesIn(parent)).sort()).toEqual(expected.map((name) => `out/${name}`).sort());
});

test("nothing of the user's is replaced unasked, and no link is followed", async () => {
  const { xudanu, client } = await shell();
  for (const text of ['Mine', 'Linked', 'Same']) await client.create(text);
  const outside = folderOf({ target: 'Outside' });
  const out = folderOf({ 'Mine.md': 'Precious', 'Same.md': 'Same' });
  symlinkSync(join(outside, 'target'), join(out, 'Linked.md'));

  const first = await xudanu('export', out);
  expect(first.error).toBe('2 files were skipped');
  expect(first.stderr).toContain('Mine.md: a different file is there; --force replaces it');
  expect(filesIn(out)['Mine.md']).toBe('Precious');

  symlinkSync(outside, join(out, 'history'));
  expect((await xudanu('export', out, '--force', '--history')).stderr).toContain('not a folder');
  expect(filesIn(out)['Mine.md']).toBe('Mine');
  expect([readdirSync(outside), filesIn(outside)]).toEqual([['target'], { target: 'Outside' }]);
});

test('history and links are written on request', async () => {
  const { json, client } = await shell();
  const [origin, destination] = [await client.create('One'), await client.create('Two')];
  await client.revise(origin, 'One\nmore');
  await client.call('link_create', { origin, destination });
  const out = scratchFolder();
  await json('export', out);
  expect(filesIn(out)).toEqual({ 'One.md': 'One\nmore', 'Two.md': 'Two' });

  await json('export', out, '--history', '--links');
  const files = filesIn(out);
  expect(files).toMatchObject({
    [`history/${origin}/0.md`]: 'One',
    [`history/${origin}/1.md`]: 'One\nmore',
  });
  expect(JSON.parse(files[`history/${origin}/log.json`]).history).toHaveLength(2);
  expect(JSON.parse(files[`links/${destination}.json`])).toMatchObject({
    file: 'Two.md',
    links: [{ origin, destination }],
  });
});
