import { expect, it, onTestFinished } from 'vitest';
import { StaticFolder } from '../../src/gateway/http/static-folder.js';
import { CHROMIUM, launchBrowser } from '../../bench/chromium.js';
import { eventually } from '../support/processes.js';
import { serve } from './served.js';

it("the manual's page creates, saves and follows a work, and shows text as text", async ({
  skip,
}) => {
  if (CHROMIUM === undefined) {
    console.warn('The test of the example page is skipped: chromium is not on PATH.');
    skip();
  }
  const { url, client } = await serve(['a'], await StaticFolder.open('docs/examples/frontend'));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const faults = [];
  const open = async (hash, status) => {
    const page = await browser.newPage();
    page.on('pageerror', (error) => faults.push(error));
    await page.goto(`${url}/${hash}`);
    await shows(page, '[role=status]', status);
    return page;
  };
  const shows = (page, selector, text) =>
    eventually(async () => expect(await page.textContent(selector)).toMatch(text));

  const writer = await open('', 'Ready');
  const [{ work_id }] = await client.call('work_list');
  const reader = await open(new URL(writer.url()).hash, 'Ready');
  const markup = '<img src=x onerror="throw 1"> 😀';
  await writer.fill('textarea', markup);
  await writer.click('button');
  await shows(writer, '[role=status]', 'Saved as revision 1');
  await shows(reader, 'pre', markup);
  expect([await client.text(work_id), await reader.inputValue('textarea')]).toEqual([
    markup,
    markup,
  ]);
  expect(await reader.locator('img').count()).toBe(0);

  await reader.fill('textarea', 'unsaved');
  await client.revise(work_id, 'from elsewhere');
  await shows(reader, 'pre', 'from elsewhere');
  await client.call('work_grab', { work_id });
  await reader.click('button');
  await shows(reader, '[role=status]', /grab/);
  expect(await reader.inputValue('textarea')).toBe('unsaved');
  expect(faults).toEqual([]);
});
