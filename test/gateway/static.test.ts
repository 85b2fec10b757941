import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { StaticFolder } from '../../src/gateway/http/static-folder.js';
import { scratchFolder } from '../support/folders.js';
import { serve } from './served.js';

const FILES = ['index.html', 'app.js', 'style.css', 'a b%é.svg', 'x.unknown', 'docs/index.html'];
const SHADOWED = ['health', 'metrics', 'xudanu', 'federation', 'blobs/ff', 'blobs/a/b'];

/** Each file holds its own name. */
async function site() {
  const outside = scratchFolder();
  const root = join(outside, 'site');
  for (const name of [...FILES, ...SHADOWED, '../secret', '../site-two/secret']) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), name);
  }
  const links = {
    'in.js': 'app.js',
    out: '../secret',
    up: '..',
    near: '../site-two',
    gone: '../x',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
  const { url } = await serve(['a'], await StaticFolder.open(root));
  return { root, url, at: (path) => rawGet(url, path) };
}

/** `fetch` would take the dots out of a path. */
async function rawGet(url, path) {
  const response = await new Promise((resolve) => get(url, { path }, resolve));
  const { statusCode: status, headers } = response;
  return { status, type: headers['content-type'], body: await text(response) };
}

describe('a static folder', () => {
  it('is served with MIME types', async () => {
    const { at, url } = await site();
    for (const [path, body, type] of [
      ['/', 'index.html', 'text/html; charset=utf-8'],
      ['/app.js?v=2', 'app.js', 'text/javascript; charset=utf-8'],
      ['/in.js', 'app.js', 'text/javascript; charset=utf-8'],
      ['/docs/../style.css', 'style.css', 'text/css; charset=utf-8'],
      ['/a%20b%25%C3%A9.svg', 'a b%é.svg', 'image/svg+xml'],
      ['/x.unknown', 'x.unknown', 'application/octet-stream'],
      ['/docs/', 'docs/index.html', 'text/html; charset=utf-8'],
    ]) {
      expect(await at(path), path).toEqual({ status: 200, type, body });
    }
    expect((await fetch(`${url}/docs`)).url).toBe(`${url}/docs/`);
    for (const path of ['/none', '/app.js/x', `/${'x'.repeat(300)}`, '/%252e%252e/secret']) {
      expect((await at(path)).status, path).toBe(404);
    }
  });

  it('has a changed file fetched again, and an unchanged one not', async () => {
    const { url, root } = await site();
    const headers = { 'if-none-match': (await fetch(`${url}/app.js`)).headers.get('etag') };
    expect((await fetch(`${url}/app.js`, { headers })).status).toBe(304);
    writeFileSync(join(root, 'app.js'), 'changed');
    expect(await (await fetch(`${url}/app.js`, { headers })).text()).toBe('changed');
  });

  it('gives 403 for every path that leaves it', async () => {
    const { at } = await site();
    const dots = ['/../secret', '/../../../none', '/docs/../../secret', '/../site/app.js', '/..'];
    const encoded = ['/%2e%2e/secret', '/.%2E%2fsecret', '/..%5csecret', '/app.js%00'];
    const linked = ['/out', '/up/secret', '/up/none', '/up/site/app.js', '/near/secret', '/gone'];
    for (const path of [...dots, ...encoded, ...linked, '/blobs/../../secret']) {
      expect((await at(path)).status, path).toBe(403);
    }
  });

  it("never shadows the node's own routes", async () => {
    const { at } = await site();
    const answers = await Promise.all(SHADOWED.map((name) => at(`/${name}`)));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 426, 426, 404, 404]);
    for (const { body } of answers) expect(SHADOWED).not.toContain(body);
  });

  it('gives way to the web app when it has no index, or is not given', async () => {
    const { at, root } = await site();
    rmSync(join(root, 'index.html'));
    const page = await at('/');
    expect(page).toMatchObject({ status: 200, body: expect.stringContaining('<title>xudanu') });
    expect(await rawGet((await serve()).url, '/')).toEqual(page);
  });
});
