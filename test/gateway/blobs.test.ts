import { once } from 'node:events';
import { request } from 'node:http';
import { crc32, deflateSync } from 'node:zlib';
import { blake3 } from 'hash-wasm';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import {
  BLOB_BYTES_MAX,
  BLOB_WAIT_MS,
  FRAME_BYTES_MAX,
  KiB,
  MiB,
} from '../../src/runtime/limits.js';
import { keysOf, Liar, noise } from '../blobs/blobs.js';
import { set } from '../federation/federations.js';
import { CHROMIUM, launchBrowser } from '../../bench/chromium.js';
import { Client } from '../support/client.js';
import { eventually } from '../support/processes.js';
import { sized } from '../support/size.js';
import { serve } from './served.js';

/** Of "abc", as BLAKE3's own tools give it. */
const ABC = '6437b3ac38465133ffb63b75273a8db548c558465d79db03fd359c6cd5bd9d85';
const SHORT = ABC.slice(0, 16);

const send = (client, bytes, mime_type = 'text/plain') =>
  client.call('blob_upload', { data: Buffer.from(bytes).toString('base64'), mime_type });

const put = (url, body, type = 'text/plain') =>
  fetch(`${url}/blobs`, { method: 'PUT', body, headers: { 'content-type': type }, duplex: 'half' });

const image = (width, height) =>
  sharp({ create: { width, height, channels: 3, background: 'red' } });

/** At a bit a pixel, which is quick to make at any size. */
function blackPng(width, height) {
  const word = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (type, data) => {
    const typed = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([word(data.length), typed, word(crc32(typed))]);
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([word(width), word(height), Buffer.of(1, 0, 0, 0, 0)])),
    chunk('IDAT', deflateSync(Buffer.alloc((1 + Math.ceil(width / 8)) * height))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

const bodyOf = async (response) => Buffer.from(await response.arrayBuffer());

describe('the blob operations', () => {
  it('answer in their declared shapes', async () => {
    const { client } = await serve();
    const ask = async (op, payload) => {
      const { type, value } = await client.request(op, payload);
      expect(OPERATIONS[op].results, op).toContain(type);
      expect(RESULTS[type].parse(value), op).toEqual(value);
      return value;
    };
    const sizes = { preview_hash: null, width: null, height: null };
    const meta = { content_hash: SHORT, byte_size: 3, mime_type: 'a/b', ...sizes, full_hash: ABC };
    expect(await ask('blob_upload', { data: 'YWJj', mime_type: 'a/b' })).toEqual(meta);
    expect(await ask('blob_upload', { data: 'YWJj', mime_type: 'c/d' })).toEqual(meta);
    for (const content_hash of [SHORT, ABC, SHORT.toUpperCase()]) {
      expect(await ask('blob_info', { content_hash })).toEqual(meta);
      expect(await ask('blob_get', { content_hash })).toBe('YWJj');
      expect(await ask('blob_exists', { content_hash })).toBe(true);
      expect(await ask('blob_get_preview', { content_hash })).toBeUndefined();
    }
    expect(await ask('blob_stats')).toEqual({ total_blobs: 1, total_bytes: 3 });

    const ops = [{ Rotate: 90 }, { Grayscale: true }];
    const overlay = await ask('overlay_apply', { base_hash: SHORT, ops, mime_type: 'image/png' });
    expect(overlay.mime_type).toBe('application/x-xudanu-overlay');
    expect(await ask('overlay_get', { overlay_hash: overlay.content_hash })).toEqual({
      overlay_hash: overlay.content_hash,
      base_hash: SHORT,
      operations: [{ Rotate: 90 }, 'Grayscale'],
      mime_type: 'image/png',
    });
  });

  it('take a short hash without its leading zeros', async () => {
    const { client } = await serve();
    let text = 0;
    while (!(await blake3(String(text))).startsWith('0')) text++;
    const meta = await send(client, String(text));
    expect(await client.call('blob_info', { content_hash: meta.content_hash.slice(1) })).toEqual(
      meta,
    );
  });

  it('refuse bad input, and store nothing', async () => {
    const { client, member, url, cluster } = await serve();
    await cluster.approve([member], set('max-blob-size', 2 * MiB));
    await member.node.settled();
    const writes = member.store.writeCount;
    const long = 'A'.repeat(2 * MiB - 4);
    const bad = ['YWJ', 'YW Jj', 'YWJj!!!!', 'YQ==YQ==', '-_-_', 'ŁWJj', `${long}YQ==AAAA`];
    for (const data of [...bad, `${long}AAAAAA!A`, noise(2 * MiB + 1).toString('base64')]) {
      const code = await client.refusal('blob_upload', { data, mime_type: 'a/b' });
      expect(code, data.slice(-9)).toBe('invalid_argument');
    }
    for (const mime_type of ['png', 'a/b\r\nx: y', 'a/b\n', 'a/é', `a/${'b'.repeat(254)}`]) {
      expect(await client.refusal('blob_upload', { data: '', mime_type })).toBe('invalid_argument');
    }
    for (const op of ['blob_get', 'blob_get_preview', 'blob_info']) {
      expect(await client.refusal(op, { content_hash: SHORT })).toBe('not_found');
      expect(await client.refusal(op, { content_hash: `${SHORT}0` })).toBe('invalid_argument');
    }
    const overlay = { base_hash: SHORT, ops: [], mime_type: 'a/b' };
    expect(await client.call('blob_exists', { content_hash: SHORT })).toBe(false);
    expect(await client.refusal('overlay_apply', overlay)).toBe('not_found');
    expect(await client.refusal('overlay_get', { overlay_hash: SHORT })).toBe('internal');
    const stranger = await Client.open(url);
    expect(await stranger.refusal('blob_upload', { data: '', ...overlay })).toBe('not_authorized');
    expect(member.store.writeCount).toBe(writes);

    await send(client, 'abc', 'application/x-xudanu-overlay');
    expect(await client.refusal('overlay_get', { overlay_hash: SHORT })).toBe('invalid_argument');
  });

  it('carry a large blob both ways', async () => {
    expect(Math.ceil(BLOB_BYTES_MAX / 3) * 4 + KiB).toBeLessThan(FRAME_BYTES_MAX);
    const { client, url } = await serve();
    const [first, second] = [0, 1].map((seed) => noise(sized(3 * MiB, BLOB_BYTES_MAX), seed));
    const { full_hash } = await send(client, first);
    expect(full_hash).toBe(await blake3(first));
    expect(first.equals(await bodyOf(await fetch(`${url}/blobs/${full_hash}`)))).toBe(true);
    const { content_hash } = await (await put(url, second)).json();
    expect((await client.call('blob_get', { content_hash })) === second.toString('base64')).toBe(
      true,
    );
  });
});

describe('an image', () => {
  it.each(['png', 'jpeg', 'gif', 'webp'])('in %s has its size and a preview', async (format) => {
    const { client, url } = await serve();
    const meta = await send(client, await image(600, 300).toFormat(format).toBuffer(), 'image/x');
    expect(meta).toMatchObject({ width: 600, height: 300 });
    const response = await fetch(`${url}/blobs/${meta.content_hash}/preview`);
    const preview = await bodyOf(response);
    expect(response.headers.get('content-type')).toBe('image/webp');
    expect(await sharp(preview).metadata()).toMatchObject({
      format: 'webp',
      width: 256,
      height: 128,
    });
    expect((await blake3(preview)).slice(0, 16)).toBe(meta.preview_hash);
    expect(await client.call('blob_get_preview', meta)).toBe(preview.toString('base64'));
  });

  it('has the size at which it is shown, when it says to turn it', async () => {
    const { client } = await serve();
    const turned = await image(60, 30).withMetadata({ orientation: 6 }).jpeg().toBuffer();
    expect(await send(client, turned, 'image/jpeg')).toMatchObject({ width: 30, height: 60 });
  });

  it('is stored without a preview if it is broken, has too many pixels, or is SVG', async () => {
    const { client } = await serve();
    const cut = (await image(600, 300).png().toBuffer()).subarray(0, 200);
    const huge = blackPng(8001, 8000);
    expect((await send(client, blackPng(8001, 8), 'image/png')).preview_hash).not.toBe(null);
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
    for (const [bytes, width] of [
      [cut, 600],
      [huge, 8001],
      [svg, null],
      ['', null],
    ]) {
      expect(await send(client, bytes, 'image/png')).toMatchObject({ width, preview_hash: null });
    }
  });
});

describe('/blobs', () => {
  it('takes a PUT of any type as bytes, and serves them with an ETag', async () => {
    const { url } = await serve();
    const created = await put(url, 'abc', 'application/json');
    expect([created.status, created.headers.get('location')]).toEqual([201, `/blobs/${ABC}`]);
    expect(await created.json()).toMatchObject({ content_hash: SHORT, byte_size: 3 });
    const headers = { etag: `"${ABC}"`, 'content-type': 'application/json', 'content-length': '3' };
    for (const [method, name, text] of [
      ['GET', SHORT, 'abc'],
      ['GET', ABC, 'abc'],
      ['HEAD', ABC, ''],
    ]) {
      const response = await fetch(`${url}/blobs/${name}`, { method });
      expect(Object.fromEntries(response.headers)).toMatchObject(headers);
      expect(await response.text()).toBe(text);
    }
    const conditional = { headers: { 'if-none-match': `"x", W/"${ABC}"` } };
    expect((await fetch(`${url}/blobs/${SHORT}`, conditional)).status).toBe(304);
    for (const [path, status] of [
      ['xyz', 400],
      ['ff', 404],
      [`${SHORT}/preview`, 404],
    ]) {
      expect((await fetch(`${url}/blobs/${path}`)).status, path).toBe(status);
    }
    const empty = await fetch(`${url}/blobs`, { method: 'PUT' });
    const served = await fetch(url + empty.headers.get('location'));
    expect(served.headers.get('content-type')).toBe('application/octet-stream');
    expect([served.status, await served.text()]).toEqual([200, '']);
  });

  it('serves ranges, also across chunks', async () => {
    const { url } = await serve();
    const bytes = noise(2 * MiB + 9);
    const size = bytes.length;
    const at = url + (await put(url, bytes)).headers.get('location');
    for (const [range, start, end] of [
      ['0-0', 0, 1],
      [`${MiB - 2}-${2 * MiB + 1}`, MiB - 2, 2 * MiB + 2],
      [`${MiB}-`, MiB, size],
      [`${2 * MiB}-${9 * MiB}`, 2 * MiB, size],
      ['-10', size - 10, size],
    ]) {
      const response = await fetch(at, { headers: { range: `bytes=${range}` } });
      expect(response.status, range).toBe(206);
      expect(response.headers.get('content-range')).toBe(`bytes ${start}-${end - 1}/${size}`);
      expect(bytes.subarray(start, end).equals(await bodyOf(response)), range).toBe(true);
    }
    const past = await fetch(at, { headers: { range: `bytes=${size}-` } });
    expect([past.status, past.headers.get('content-range')]).toEqual([416, `bytes */${size}`]);
    const ignored = [
      'bytes=x',
      'lines=1-2',
      'bytes=0-1,5-6',
      `bytes=-${size + 1}`,
      `bytes=0-0,-${size + 1}`,
    ];
    const stale = { range: 'bytes=0-1', 'if-range': '"other"' };
    for (const headers of [...ignored.map((range) => ({ range })), stale]) {
      const response = await fetch(at, { headers });
      expect([response.status, (await bodyOf(response)).length]).toEqual([200, size]);
    }
  });

  it('refuses a partial upload, and a read whose If-Match fails', async () => {
    const { url, member } = await serve();
    const headers = { 'content-range': 'bytes 5-7/10' };
    const partial = await fetch(`${url}/blobs`, { method: 'PUT', body: 'abc', headers });
    expect([partial.status, member.node.blobs.totals.count]).toEqual([400, 0]);
    await put(url, 'abc');
    for (const [tags, status] of [
      ['"other"', 412],
      [`W/"${ABC}"`, 412],
      [`"other", "${ABC}"`, 206],
      ['*', 206],
    ]) {
      const response = await fetch(`${url}/blobs/${ABC}`, {
        headers: { 'if-match': tags, range: 'bytes=1-2' },
      });
      expect(response.status, tags).toBe(status);
    }
  });

  it('runs no script of an uploaded page or SVG', async ({ skip }) => {
    const { url } = await serve();
    const script = '<script>document.documentElement.setAttribute("ran", "yes")</script>';
    const svg = `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`;
    const paths = [];
    for (const [body, type] of [
      [script, 'text/html'],
      [svg, 'image/svg+xml'],
    ]) {
      paths.push((await put(url, body, type)).headers.get('location'));
      const { headers } = await fetch(url + paths.at(-1), { method: 'HEAD' });
      expect(headers.get('content-security-policy')).toMatch(/^sandbox; default-src 'none'/);
      expect(headers.get('x-content-type-options')).toBe('nosniff');
    }
    if (CHROMIUM === undefined) skip('chromium is not on PATH');
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const outcomeAt = async (address) => {
      await page.goto(address);
      return page.evaluate('[document.documentElement.getAttribute("ran"), origin]');
    };
    expect((await outcomeAt(`data:text/html,${script}`))[0]).toBe('yes');
    for (const path of paths) expect(await outcomeAt(url + path)).toEqual([null, 'null']);
  });

  it('takes nothing that a form, or a script of another site, can send', async () => {
    const { url, member } = await serve();
    for (const type of ['text/plain', 'multipart/form-data', 'application/x-www-form-urlencoded']) {
      const post = { method: 'POST', body: 'a=b', headers: { 'content-type': type } };
      expect((await fetch(`${url}/blobs`, post)).status).toBe(405);
    }
    const headers = { origin: 'http://localhost:1', 'access-control-request-method': 'PUT' };
    const preflight = await fetch(`${url}/blobs`, { method: 'OPTIONS', headers });
    expect(preflight.headers.has('access-control-allow-origin')).toBe(false);
    expect(member.node.blobs.totals.count).toBe(0);
  });

  it('keeps nothing of an upload that is oversized, taken down or dropped', async () => {
    const { url, member, cluster, logs } = await serve();
    await cluster.approve([member], set('max-blob-size', 2 * MiB));
    await cluster.approve([member], { type: 'takedown', blob: ABC });
    const oversized = noise(2 * MiB + 1);
    expect((await put(url, oversized)).status).toBe(413);
    expect((await put(url, new Blob([oversized, oversized]).stream())).status).toBe(413);
    expect((await put(url, 'abc')).status).toBe(403);
    await eventually(async () => expect(await keysOf(member, 'blob/')).toEqual([]));

    const dropped = request(`${url}/blobs`, { method: 'PUT' });
    dropped.write(noise(MiB + 1));
    await eventually(async () => expect(await keysOf(member, 'blob/bytes/')).toHaveLength(1));
    await Promise.all([once(dropped, 'error'), dropped.destroy()]);
    await eventually(async () => expect(await keysOf(member, 'blob/')).toEqual([]));
    expect(logs).toEqual([]);
  });

  it('neither acknowledges nor serves a blob before its flush', async () => {
    const { url, member } = await serve();
    await member.node.settled();
    const release = member.store.stall();
    let answers = 0;
    const count = (response) => response.finally(() => answers++);
    const uploading = count(put(url, 'abc'));
    await eventually(() => expect(member.node.blobs.totals.count).toBe(1));
    const reading = count(fetch(`${url}/blobs/${SHORT}`));
    for (let turn = 0; turn < 5; turn++) await (await fetch(url)).text();
    expect(answers).toBe(0);
    release();
    expect([(await uploading).status, await (await reading).text()]).toEqual([201, 'abc']);
  });

  it('fails a download of a damaged blob, and goes on serving', async () => {
    const { url, member } = await serve();
    const at = url + (await put(url, noise(MiB + 1))).headers.get('location');
    await member.store.write(new Map([[(await keysOf(member, 'blob/bytes/'))[1], undefined]]));
    await expect(fetch(at).then(bodyOf)).rejects.toThrow();
    const tail = await fetch(at, { headers: { range: 'bytes=-1' } });
    expect([tail.status, (await tail.json()).message]).toEqual([500, expect.stringMatching(/log/)]);
  });

  it('says to try again for a blob whose bytes do not come', async () => {
    const { url, member, cluster } = await serve();
    await cluster.approve([member], set('mode', 'open'));
    const liar = await Liar.join(cluster, 'a');
    const blob = await liar.announce(Buffer.from('abc'));
    await cluster.settle();
    expect((await fetch(`${url}/blobs/${SHORT}`)).status, 'while none may read it').toBe(404);
    liar.publish(blob);
    await cluster.settle();
    let response;
    void fetch(`${url}/blobs/${SHORT}`).then((given) => (response = given));
    await eventually(async () => {
      await cluster.run(BLOB_WAIT_MS);
      expect(response?.status).toBe(503);
    });
    expect(response.headers.get('retry-after')).toBe('10');
  });
});
