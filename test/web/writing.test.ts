import sharp from 'sharp';
import { expect } from 'vitest';
import { eventually } from '../support/processes.js';
import { inBrowser, library, PHONE, Reader } from './reader.js';

const pictureOf = (width) =>
  sharp({ create: { width, height: 20, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();
const textOf = async (work) => (await work.content.get()).text;

inBrowser(
  'a work is made, saved, cancelled, browsed by revision and restored, and Back works',
  async () => {
    const { host, client } = await library();
    const reader = await Reader.at(host);
    await reader.press('New work');
    await reader.sees('.toolbar', 'Save');
    await reader.page.keyboard.type('Plan 😀\nSow beans.');
    await reader.expectAccessible();
    await reader.save();
    await reader.seesJust('.sidebar .row', ['Plan 😀']);
    const { path } = reader;
    const work = client.work(Number(path.split('/')[2]));

    await reader.edit();
    await reader.append(' Never mind.');
    await reader.press('Cancel');
    await reader.press('Discard');
    await reader.reads('Plan 😀\nSow beans.');
    await reader.page.keyboard.press('Control+e');
    await reader.sees('.toolbar', 'Save');
    await reader.append(' Then peas.');
    await reader.page.keyboard.press('Control+s');
    await reader.sees('.slider', 'Revision 2 of 2');

    await reader.page.getByRole('slider').press('ArrowLeft');
    await reader.reads('Plan 😀\nSow beans.');
    expect(reader.path).toBe(`${path}/revision/1`);
    await reader.page.goBack();
    await reader.reads('Plan 😀\nSow beans. Then peas.');
    await reader.follow('History');
    await reader.follow('#2');
    await reader.seesJust('.added', [' Then peas.']);
    await reader.sees('.history', 'mill');
    await reader.expectAccessible();
    await reader.go(`${path}/revision/1`);
    await reader.page.reload();
    await reader.press('Restore');
    await reader.sees('.slider', 'Revision 3 of 3');
    expect(await textOf(work)).toBe('Plan 😀\nSow beans.');

    await reader.press('Archive');
    await reader.sees('.sidebar', '0 works');
    await reader.press('Bring it back');
    await reader.sees('.sidebar', '1 work');
  },
);

inBrowser(
  'a draft outlives a reload and an outage, shows who else is editing, and merges with their edit',
  async () => {
    const { host, client } = await library();
    await client.createAccount('ada', 'plum anvil sorrow kite');
    const work = await client.create('Notes\r\nfirst\r\nlast', { editClub: 1000 });
    const reader = await Reader.at(host, `/work/${work.id}`);
    await work.grab();
    await reader.sees('.banner', 'ada at mill is editing this.');
    expect(await reader.page.getByRole('button', { name: 'Edit', exact: true }).isDisabled()).toBe(
      true,
    );
    await reader.press('Edit anyway');
    await reader.append(' words');
    await reader.page.reload();
    await reader.sees('.editing', 'last words');
    const tab = await reader.page.context().newPage();
    await tab.goto(reader.page.url());
    await tab.locator('.editing .cm-content').press('Control+End');
    await tab.keyboard.type('!');
    await reader.sees('.editing', 'last words!');
    await tab.keyboard.press('Backspace');
    await tab.close();

    await (await work.branch()).transaction((draft) => draft.set('Notes\r\nvery first\r\nlast'));
    await reader.press('Preview');
    await reader.sees('dialog', 'very first');
    await reader.seesJust('dialog .added', [' words']);
    await reader.expectAccessible();
    await reader.press('Close');

    reader.expectsOutage = true;
    await host.program.kill('SIGKILL');
    await reader.page.context().setOffline(true);
    await reader.sees('.node-chip', 'Offline');
    await reader.append(', offline');
    await host.start();
    await reader.page.context().setOffline(false);
    await reader.save();
    expect(await textOf(work)).toBe('Notes\r\nvery first\r\nlast words, offline');
  },
);

inBrowser(
  'images are pasted and dropped into a text, and files dropped elsewhere become works',
  async () => {
    const { host, client } = await library();
    const work = await client.create('Album\n');
    const reader = await Reader.at(host, `/work/${work.id}`);
    const widths = () =>
      reader.page
        .locator('img.picture')
        .evaluateAll((images) => images.map((image) => image.naturalWidth));
    await reader.edit();
    await reader.editor.press('Control+End');
    await reader.give('paste', '.cm-content', [['a]<b>.png', 'image/png', await pictureOf(30)]]);
    await eventually(async () => expect(await widths()).toEqual([30]));
    await reader.give('drop', '.title-line', [['two.png', 'image/png', await pictureOf(40)]]);
    await eventually(async () => expect(await widths()).toEqual([40, 30]));
    await reader.give('drop', '.title-line', [
      ['a.txt', 'text/plain', Buffer.from([0xff, 0xfe, 0x3e, 0])],
    ]);
    await reader.sees('.title-line', '>');
    await reader.save();
    expect(await textOf(work)).toMatch(
      /^>!\[two.png\]\(\/blobs\/\w{64}\)Album\n!\[a <b>.png\]\(\/blobs\/\w{64}\)$/,
    );

    await reader.give('drop', '.sidebar', [
      ['wide.txt', 'text/plain', Buffer.from('\ufeffCafe\u0301\r\nnotes', 'utf16le')],
      ['<img src=x>.pdf', 'application/pdf', Buffer.from('%PDF-1.4\n\0')],
      ['old.txt', 'text/plain', Buffer.from([0xaf, 0xf3, 0xb3, 0xe6, 0x20, 0xea])],
      ['photo.png', '', await pictureOf(30)],
    ]);
    await reader.sees('dialog', '2 of 4 files imported');
    await reader.sees('dialog', '<img src=x>.pdfSkipped. It is a PDF');
    await reader.expectAccessible();
    await reader.page.getByRole('button', { name: 'windows-1250' }).click();
    await reader.follow('wide.txt');
    await reader.reads('Café\nnotes');
    await reader.seesJust('.sidebar .row', ['>two.png', 'Café', 'photo.png', 'Żółć ę']);
    expect((await client.call('blob_stats')).total_blobs).toBe(2);
  },
);

inBrowser('the command bar has its eight commands, and markup in a text stays text', async () => {
  const { host, client } = await library();
  const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
  const reader = await Reader.at(host);
  await reader.sees('h1', 'first work');
  await reader.command('help');
  await reader.seesJust('dialog dt', [
    'help ',
    'create [text]',
    'list ',
    'open <id>',
    'grab <id>',
    'revise <id> <text>',
    'release <id>',
    'info ',
  ]);
  await reader.page.keyboard.press('Escape');
  await reader.command(`create ${markup}`);
  await reader.seesJust('.sidebar .row, .cm-line', [markup, markup]);
  await eventually(async () => expect(await reader.page.title()).toBe(`${markup} · xudanu`));
  const other = await client.create('other');
  await reader.command('list');
  await reader.sees('.notice', 'The list has 2 works.');
  await reader.command(`open ${other.id}`);
  await reader.reads('other');
  await reader.go('/');
  await reader.command(`grab ${other.id}`);
  await reader.sees('.toolbar', 'Save');
  await expect(other.grab()).rejects.toMatchObject({ code: 'already_grabbed' });
  await reader.command(`revise ${other.id} two  words`);
  await reader.reads('two  words');
  await reader.command(`release ${other.id}`);
  await reader.sees('.notice', 'Released.');
  await other.grab();
  await reader.command('info');
  await reader.sees('dialog', 'Works2');
  await reader.press('Close');
  for (const [line, words] of [
    ['constructor', 'There is no command “constructor”'],
    ['open x', "Give a work's id"],
    ['grab 9', 'no such work'],
  ]) {
    await reader.command(line);
    await reader.sees('[role=alert]', words);
  }
});

inBrowser('the theme follows the system until one is chosen, and all fits a phone', async () => {
  const { host } = await library();
  const reader = await Reader.at(host, '/', { ...PHONE, colorScheme: 'dark' });
  const isDark = () =>
    reader.page.evaluate(
      () => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]) < 128,
    );
  expect(await isDark()).toBe(true);
  await reader.expectAccessible();
  await reader.press('Add sample works');
  await reader.sees('.link', 'open the letter');
  await reader.press('Works');
  await reader.follow('Letter to a new gardener', '.sidebar');
  await reader.follow('Authors');
  await reader.sees('.panel', '100%');
  await reader.expectAccessible();
  await reader.follow('Find Refs');
  await reader.follow('Compare');
  await reader.sees('.compare', '3 shared passages');
  await reader.expectAccessible();
  await reader.press('Switch to the light theme');
  await reader.page.reload();
  expect(await isDark()).toBe(false);
});
