import { describe, expect, it, onTestFinished } from 'vitest';
import { parseOrigin } from '../../src/gateway/edge/origins.js';
import { parsePeer } from '../../transport/address.js';
import { CHROMIUM, launchBrowser } from '../../bench/chromium.js';
import { ask, upgrade } from '../support/http.js';
import { serve } from './served.js';

const APP = 'https://app.example';
const serveWith = (options) => serve(['a'], undefined, options);

/** The statuses of a WebSocket, an upload and a read with these headers. */
async function statuses(url, headers) {
  const answers = [
    await upgrade(url, headers),
    await ask(`${url}/blobs`, headers, 'PUT', 'bytes'),
    await ask(`${url}/health`, headers),
  ];
  return answers.map(({ status }) => status);
}
const SERVED = [101, 201, 200];
const REFUSED = [403, 403, 403];

describe('a node on loopback', () => {
  it('serves programs, its own pages and allowed ones', async () => {
    const { url } = await serveWith({ allowedOrigins: [APP] });
    const localhost = `localhost:${new URL(url).port}`;
    const own = [{ origin: url }, { host: localhost, origin: `http://${localhost}` }];
    for (const headers of [{}, ...own, { origin: APP }]) {
      expect(await statuses(url, headers), JSON.stringify(headers)).toEqual(SERVED);
    }
  });

  it('refuses every other page, says why, and keeps nothing of it', async () => {
    const { url, member, logs } = await serveWith({ allowedOrigins: [APP] });
    const lookalikes = [`${APP}.evil.example`, `${APP}:444`, 'http://app.example'];
    for (const origin of ['null', '', 'file://', 'http://127.0.0.1:1', ...lookalikes]) {
      expect(await statuses(url, { origin }), origin).toEqual(REFUSED);
    }
    expect((await upgrade(url, { origin: 'null' })).body).toContain('--allow-origin');
    expect(logs[0]).toContain('pages of "null" may not use this node');
    expect(member.node.blobs.totals.count).toBe(0);
  });

  it("refuses a rebound name, even with a proxy's headers", async () => {
    const { url } = await serve();
    const host = `evil.example:${new URL(url).port}`;
    const page = { host, origin: `http://${host}` };
    expect(await statuses(url, page)).toEqual(REFUSED);
    expect(await statuses(url, { ...page, 'x-forwarded-for': '192.0.2.1' })).toEqual(REFUSED);
    // A page's own GET has no Origin. Its WebSocket does, so this one is a program's.
    expect(await statuses(url, { host })).toEqual([101, 403, 403]);
  });

  it('serves the pages of a proxy, which keeps or replaces Host', async () => {
    const { url } = await serveWith({ publicAccess: 'write' });
    const proxied = { 'x-forwarded-for': '192.0.2.1', origin: 'https://docs.example' };
    for (const naming of [{ host: 'docs.example' }, { 'x-forwarded-host': 'docs.example' }]) {
      expect(await statuses(url, { ...proxied, ...naming })).toEqual(SERVED);
      expect(await statuses(url, { ...proxied, ...naming, origin: APP })).toEqual(REFUSED);
    }
  });

  it('takes an unknown name in the clear only if strangers may not write', async () => {
    const page = { 'x-forwarded-for': '192.0.2.1', host: 'x.example', origin: 'http://x.example' };
    expect((await upgrade((await serve()).url, page)).status).toBe(101);
    const writable = await serveWith({ publicAccess: 'write' });
    expect(await statuses(writable.url, page)).toEqual(REFUSED);
  });
});

it("a voter's web app is served for as long as it votes, and a replica's is not", async () => {
  const { cluster, member: a, url } = await serve();
  const { address } = parsePeer(APP);
  const b = await cluster.start(address, { peers: ['a'] });
  await cluster.run();
  const statusAfter = async (voters, type) => {
    await cluster.approve(voters, { type, node: b.id });
    await cluster.run();
    return [b.role, (await upgrade(url, { origin: APP })).status];
  };
  expect(await statusAfter([a], 'admit')).toEqual(['replica', 403]);
  expect(await statusAfter([a], 'promote')).toEqual(['voter', 101]);
  expect(await statusAfter([a, b], 'demote')).toEqual(['replica', 403]);
});

it('in a browser, an allowed page uploads and reads, and another can do nothing', async ({
  skip,
}) => {
  if (CHROMIUM === undefined) skip();
  const [friend, foe] = [await serve(), await serve()];
  const { url } = await serveWith({ allowedOrigins: [friend.url] });
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const outcomesAt = async (site) => {
    const page = await browser.newPage();
    await page.goto(site.url);
    return page.evaluate(async (url) => {
      const put = { method: 'PUT', body: 'words', headers: { 'content-type': 'text/x-words' } };
      const tries = await Promise.allSettled([
        fetch(`${url}/blobs`, put)
          .then(({ headers }) => fetch(url + headers.get('location')))
          .then((response) => response.text()),
        fetch(`${url}/health`).then(({ status }) => status),
        new Promise((onmessage, onerror) =>
          Object.assign(new WebSocket(`ws${url.slice(4)}/xudanu`), { onmessage, onerror }),
        ).then(() => 'open'),
      ]);
      return tries.map(({ value }) => value ?? 'refused');
    }, url);
  };
  expect(await outcomesAt(friend)).toEqual(['words', 200, 'open']);
  expect(await outcomesAt(foe)).toEqual(['refused', 'refused', 'refused']);
});

it('every response forbids framing and sniffing, and a blob stays confined', async () => {
  const { url } = await serve();
  const { location } = (await ask(`${url}/blobs`, {}, 'PUT', 'bytes')).headers;
  for (const path of ['/', '/health', '/missing', '/%zz', location]) {
    expect((await ask(url + path)).headers, path).toMatchObject({
      'x-frame-options': 'SAMEORIGIN',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringMatching(
        path === location ? /^sandbox/ : /frame-ancestors 'self'/,
      ),
    });
  }
});

it('with --public none, /metrics is for this machine alone', async () => {
  const { url } = await serveWith({ publicAccess: 'none' });
  const stranger = { 'x-forwarded-for': '192.0.2.1' };
  expect((await ask(`${url}/metrics`)).status).toBe(200);
  expect((await ask(`${url}/metrics`, stranger)).status).toBe(403);
  expect((await ask(`${url}/health`, stranger)).status).toBe(200);
});

it('--allow-origin is spelt as browsers spell it, and takes nothing wider', () => {
  expect(parseOrigin('HTTPS://App.Example:443/')).toBe(APP);
  expect(parseOrigin('tauri://localhost')).toBe('tauri://localhost');
  for (const text of ['*', 'null', 'file:///a', 'localhost:3000', `${APP}/a`, 'http://u:p@a']) {
    expect(() => parseOrigin(text), text).toThrow();
  }
});
