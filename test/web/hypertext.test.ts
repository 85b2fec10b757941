import { build } from 'esbuild';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { lanesOf } from '../../src/web/work/panels/lanes.js';
import { scratchFolder } from '../support/folders.js';
import { eventually } from '../support/processes.js';
import { prose } from '../support/prose.js';
import { testDice } from '../support/seeded.js';
import { inBrowser, library, Reader } from './reader.js';

const PASSAGE = 'Water is drawn from the north cistern before nine and after six';

inBrowser('selected words are linked, quoted and found elsewhere', async () => {
  const { host, client } = await library();
  const rules = await client.create(`Rules 😀\n${PASSAGE}.\nBees have the right of way.`);
  const letter = await client.create('Letter\nMind the bees, and the right of way.');
  const reader = await Reader.at(host, `/work/${letter.id}`);
  await reader.select('the bees');
  await reader.press('Link');
  await reader.page.getByLabel('Then select a passage').check();
  await reader.expectAccessible();
  await reader.fill('Find a work', 'rul');
  await reader.page.keyboard.press('Enter');
  await reader.select('Bees have');
  await reader.press('Link to this passage');
  await reader.seesJust('.link.in', ['Bees have']);
  await (
    await rules.branch()
  ).transaction((draft) => draft.set(draft.text.value.replace('Bees have', '🐝 Bees all have')));
  await reader.seesJust('.link.in', ['Bees all have']);
  await reader.page.evaluate(() => getSelection().collapseToStart());
  await reader.page.locator('.link').click();
  await reader.seesJust('.found', ['the bees']);
  await reader.follow('Links');
  await reader.sees('.panel', 'There Bees have');
  await reader.expectAccessible();
  await reader.press('Delete the link with Rules 😀');
  await reader.seesJust('.link', []);

  await reader.select('right of way');
  await reader.press('Where else');
  await reader.sees('dialog', 'Rules 😀had it first');
  await reader.follow('Rules', 'dialog');
  await reader.seesJust('.found', ['right of way']);
  await reader.select(PASSAGE);
  await reader.press('Quote');
  await reader.press('Letter');
  await reader.seesJust('.quoted', [PASSAGE]);
  await reader.sees('.panel', 'Quoted fromRules');
  await reader.follow('Find Refs');
  await reader.sees('.panel', 'That work had them first');
  await reader.fill('Search', 'north cistern');
  await eventually(async () =>
    expect(await reader.textsOf('.sidebar section .row')).toHaveLength(2),
  );
  await reader.expectAccessible();
});

inBrowser('a comparison marks both sides, and its bridges follow the scrolling', async () => {
  const { host, client } = await library();
  const lines = (word) => Array.from({ length: 60 }, (_, count) => `${word}${count}`).join('\n');
  const left = await client.create(`Left 😀\n${PASSAGE}\n${lines('l')}`);
  await client.create(`Right\n${lines('r')}\n${PASSAGE}`);
  const reader = await Reader.at(host, `/work/${left.id}`);
  await reader.press('Compare');
  await reader.press('Right');
  await reader.seesJust('.left .shared-run', [PASSAGE]);
  const styleOf = (selector, property) =>
    reader.page
      .locator(`.cm-line ${selector}`)
      .first()
      .evaluate(
        (span, name) => getComputedStyle(span)[name].match(/\d+/g).slice(0, 3).map(Number),
        property,
      );
  const [amber, blue, orange] = [
    await styleOf('.shared-run', 'textDecorationColor'),
    await styleOf('.only-left', 'backgroundColor'),
    await styleOf('.only-right', 'backgroundColor'),
  ];
  expect([
    amber[0] > amber[1] && amber[1] > amber[2],
    blue[2] > blue[0],
    orange[0] > orange[2],
  ]).toEqual([true, true, true]);
  await reader.expectAccessible();

  /** How far the band's ends are from the tops of the passages, in pixels. */
  const misfit = (side) =>
    reader.page.evaluate((name) => {
      const { top, height } = document.querySelector('.bridges svg').getBoundingClientRect();
      const numbers = document
        .querySelector('.bridges path')
        .getAttribute('d')
        .match(/-?[\d.]+(e-?\d+)?/g);
      const passage = document.querySelector(`.${name} .shared-run`).getBoundingClientRect();
      return Math.abs(top + height * numbers[name === 'left' ? 1 : 7] - passage.top);
    }, side);
  const scroll = (side, top) =>
    reader.page
      .locator(`.${side} .cm-scroller`)
      .evaluate((scroller, y) => (scroller.scrollTop = y), top);
  await eventually(async () => expect(await misfit('left')).toBeLessThan(3));
  await scroll('left', 40);
  await eventually(async () => expect(await misfit('left')).toBeLessThan(3));
  await reader.press('Next shared passage');
  await eventually(async () => expect(await misfit('right')).toBeLessThan(3));
});

inBrowser(
  'of thousands of works and a megabyte of text, only what is in sight is drawn',
  async () => {
    const { host, client } = await library();
    await Promise.all(Array.from({ length: 2000 }, (_, count) => client.create(`Note ${count}`)));
    const text = `A long one\n${prose(testDice(), 2 ** 20).replace(/(.{400}\S*) /g, '$1\n')}`;
    const work = await client.create(text);
    const reader = await Reader.at(host, `/work/${work.id}`);
    await reader.sees('.sidebar-foot', '2,001 works');
    await reader.page
      .locator('.long-list')
      .evaluate((list) => (list.scrollTop = list.scrollHeight));
    await reader.sees('.sidebar', 'Note 1999');
    await reader.fill('Search', 'nöte 1234');
    await reader.seesJust('.sidebar .long-list > ul .row', ['Note 1234']);
    await reader.fill('Search', '');
    await reader.edit();
    await reader.append(' The end.');
    expect(await reader.page.locator('*').count()).toBeLessThan(600);
    await reader.save();
    expect((await work.content.get()).text === `${text} The end.`).toBe(true);
  },
);

inBrowser("the manual's React component follows a work while it is mounted", async () => {
  const site = scratchFolder();
  const [, component] = /```jsx\n(.*?)```/s.exec(readFileSync('docs/client.md', 'utf8'));
  const contents = `${component}
    import { createRoot } from 'react-dom/client';
    import { connect } from 'xudanu/client';
    window.work = connect(location.origin).work(Number(location.hash.slice(1)));
    (window.root = createRoot(document.querySelector('div'))).render(<Text work={work} />);`;
  const stdin = { contents, loader: 'jsx', resolveDir: process.cwd() };
  await build({
    stdin,
    bundle: true,
    splitting: true,
    format: 'esm',
    jsx: 'automatic',
    outdir: site,
  });
  writeFileSync(
    join(site, 'index.html'),
    '<link rel=icon href=stdin.js><div></div><script type=module src=stdin.js></script>',
  );
  const { host, client } = await library('--static-dir', site);
  const work = await client.create('one');
  const reader = await Reader.at(host, work.id);
  await reader.seesJust('p', ['one']);
  await (await work.branch()).transaction((draft) => draft.set('two'));
  await reader.seesJust('p', ['two']);
  await reader.page.evaluate(() => window.root.unmount());
  await reader.page.waitForFunction(() => window.work.content.freshness.peek() === 'stale');
});

it('a history with a fork and a merge takes two lanes', () => {
  const history = [['m', 'x', 'y'], ['y', 'o'], ['x', 'o'], ['o']];
  expect(lanesOf(history.map(([version, ...parents]) => ({ version, parents })))).toEqual([
    { lane: 0, entering: [], leaving: [0, 1], passing: [] },
    { lane: 1, entering: [1], leaving: [1], passing: [0] },
    { lane: 0, entering: [0], leaving: [0], passing: [1] },
    { lane: 0, entering: [0, 1], leaving: [], passing: [] },
  ]);
});
