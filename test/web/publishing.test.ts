import { expect } from 'vitest';
import { Api, file, PASSWORD } from '../rest/api.js';
import { Host } from '../support/processes.js';
import { inBrowser, Reader } from './reader.js';

inBrowser("follows an invite's link, makes a key, and reads the API's page", async () => {
  const host = await (await Host.create()).start();
  const owner = await new Api(host.url).signUp('owner@example.org', 'The mill');
  const { acceptUrl } = await owner.post('/invites', {
    email: 'guest@example.org',
    role: 'editor',
  });
  const reader = await Reader.at(host);
  const { page } = reader;
  await page.goto(acceptUrl);
  await page.getByRole('button', { name: 'New account' }).click();
  await page.getByLabel('Name').fill('Guest');
  await page.getByLabel('Email').fill('guest@example.org');
  await page.getByLabel('Password').fill(PASSWORD);
  await page.getByRole('button', { name: 'Continue' }).click();
  await page.getByRole('button', { name: 'Accept the invite' }).click();
  await page.getByText('Your role is editor').waitFor();
  await page.getByLabel('Name of a new key').fill('<b>deploy</b>');
  await page.getByRole('button', { name: 'Make a key' }).click();
  const secret = await page.getByText(/^wren_[0-9a-f]{48}$/).textContent();
  await owner.withKey(secret).post('/pages', {});
  expect((await owner.get('/keys')).keys).toMatchObject([{ name: '<b>deploy</b>' }]);
  await reader.expectAccessible();

  await page.getByRole('link', { name: 'REST API' }).click();
  await page.getByText('/api/v1/{collection}/{id}/diff').click();
  await page.getByText('{ v1: integer, v2: integer }').waitFor();
  await reader.expectAccessible();

  await reader.go('/');
  await reader.press('Sign in');
  await page.getByRole('textbox', { name: 'Name', exact: true }).fill('guest@example.org');
  await page.getByLabel('Password').fill(PASSWORD);
  await reader.press('Continue');
  await page.getByRole('button', { name: 'guest@example.org' }).waitFor();
});

inBrowser('shows a published page with its styles, and runs none of its scripts', async () => {
  const host = await (await Host.create()).start();
  const owner = await new Api(host.url).signUp('owner@example.org');
  const script = "document.querySelector('h1').textContent = 'Taken'";
  const html = `<link rel="stylesheet" href="site.css"><h1>Hello</h1><script>${script}</script><script src="site.js"></script>`;
  const files = {
    'index.html': [html, 'text/html'],
    'site.css': ['h1 { color: rgb(1, 2, 3) }', 'text/css'],
    'site.js': [script, 'text/javascript'],
  };
  for (const [name, [content, type]] of Object.entries(files)) {
    await owner.put(`/tree/site/${name}`, {
      documentId: (await owner.post('/files', file(content, name, type))).id,
    });
  }
  await owner.allow('*', 'tree:site');
  const { page } = await Reader.at(host);
  // The browser reports each script that it blocks.
  const visitor = await page.context().newPage();
  await visitor.goto(`${host.url}/orgs/${(await owner.get('/me')).org.slug}/tree/site/index.html`);
  const shown = await visitor
    .locator('h1')
    .evaluate((heading) => [heading.textContent, getComputedStyle(heading).color, origin]);
  expect(shown).toEqual(['Hello', 'rgb(1, 2, 3)', 'null']);
});
