// The web app in Chromium, with a large library and a large work.
import assert from 'node:assert/strict';
import type { Page } from 'playwright-core';
import { type Client, connect } from '../../src/client/index.js';
import { KiB } from '../../src/runtime/limits.js';
import { readChapters } from '../bible.js';
import { CHROMIUM, launchBrowser, NO_CHROMIUM } from '../chromium.js';
import { NodeProcess } from '../drivers/node-process.js';
import { counted, type Figure, type Report } from '../harness/figure.js';
import { median, medianOf, millisecondsOf } from '../harness/measure.js';
import { repeats, sized } from '../harness/settings.js';
import { Skipped } from '../harness/skipped.js';

const WORKS = sized(10_000);
const ALL_WORKS = `${counted(WORKS)} works`;
const LARGE_KIB = sized(1024);
const LOADS = repeats(5);
const TYPED = ' And here some words are typed, one key at a time.';

/** In the page: from each key until the frame that shows it has been drawn. */
const TIME_KEYS = `window.delays = [];
  addEventListener('keydown', ({ timeStamp }) => requestAnimationFrame(() =>
    setTimeout(() => delays.push(performance.now() - timeStamp))), true);`;

export async function web(report: Report): Promise<void> {
  const text = readChapters()
    .join('\n')
    .slice(0, LARGE_KIB * KiB);
  if (text === '') throw new Skipped("install Debian's bible-kjv");
  if (CHROMIUM === undefined) throw new Skipped(NO_CHROMIUM);
  const { url } = await new NodeProcess('web-node').start();
  const [client, browser] = [connect(url), await launchBrowser()];
  try {
    for (const figure of await measure(await browser.newPage(), url, client, text)) report(figure);
  } finally {
    client.close();
    await browser.close();
  }
}

async function measure(page: Page, url: string, client: Client, text: string): Promise<Figure[]> {
  const verses = text.split('\n').filter((line) => line.length > 20);
  await Promise.all(
    Array.from({ length: WORKS - 1 }, (_, count) =>
      client.create(verses[count % verses.length] ?? ''),
    ),
  );
  const work = await client.create(text);
  // It waits until all is indexed.
  await work.refs.get();
  const loaded = (path: string, sign: string): Promise<number> =>
    medianOf(LOADS, async () => {
      await page.goto('about:blank');
      return millisecondsOf(() =>
        page.goto(`${url}/#${path}`).then(() => page.waitForSelector(sign)),
      );
    });
  const listing = await loaded('/', `text=${ALL_WORKS}`);
  const opening = await loaded(`/work/${work.id}`, '.title-line');
  await page.waitForSelector(`text=${ALL_WORKS}`);
  await page.evaluate(TIME_KEYS);

  await page.getByRole('button', { name: 'Edit', exact: true }).click();
  await page.locator('.editing .cm-content').press('Control+End');
  const typing = await keyDelays(page, TYPED);
  const saving = await millisecondsOf(async () => {
    await page.keyboard.press('Control+s');
    await page.waitForSelector('.editing', { state: 'detached' });
  });
  assert.ok((await work.content.get()).text === text + TYPED);
  await page.getByLabel('Search').focus();
  const filtering = await keyDelays(page, 'and god said');
  return [
    { what: `loading the app, with a list of ${ALL_WORKS}`, value: listing, unit: 'ms' },
    { what: 'a key in its search', value: median(filtering), unit: 'ms' },
    { what: `loading the app at a work of ${counted(LARGE_KIB)} KiB`, value: opening, unit: 'ms' },
    { what: 'a key in that work', value: median(typing), unit: 'ms' },
    { what: 'the slowest of those keys', value: Math.max(...typing), unit: 'ms' },
    { what: 'saving it', value: saving, unit: 'ms' },
  ];
}

async function keyDelays(page: Page, keys: string): Promise<number[]> {
  await page.evaluate(
    'new Promise((resolve) => requestIdleCallback(() => resolve((delays = []))))',
  );
  await page.keyboard.type(keys, { delay: 80 });
  return page.evaluate<number[]>('delays');
}
