import { createServer } from 'node:http';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { NESTING_MAX, RECORD_BYTES_MAX } from '../../src/runtime/limits.js';
import { rawSocket } from '../support/http.js';
import { file, organisation } from './api.js';

const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const multipart = (api) => api.with({ 'content-type': 'multipart/form-data; boundary=b' });
const part = (disposition, content = 'x') =>
  `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;

describe('a body', () => {
  it('that is bad is refused with its cause, and changes nothing', async () => {
    const { owner, site, sites } = await organisation();
    const key = await owner.key();
    const { digest } = site.member;
    const cases = [
      ['{"a":', 400, /Invalid JSON/],
      ['', 400, /object/],
      ['[1]', 400, /object/],
      ['null', 400, /object/],
      [nested(NESTING_MAX + 1), 400, /nests/],
      ['['.repeat(1_000_000), 400, /nests/],
      [`{"a":"${'x'.repeat(RECORD_BYTES_MAX)}"}`, 413, /bytes/],
      [`{"a":[${'1e20,'.repeat(200_000)}1]}`, 413, /bytes/],
      [Buffer.from('{"a":"caf\xe9"}', 'latin1'), 400, /charset/],
      ['{"a":12345678901234567891}', 400, /as a string/],
      ['{"a":1e999}', 400, /as a string/],
    ];
    for (const [body, status, error] of cases) {
      expect(await key.ask('POST', '/pages', body)).toMatchObject({
        status,
        body: { error: expect.stringMatching(error) },
      });
    }
    for (const headers of [
      { 'content-encoding': 'gzip' },
      { 'content-type': 'application/json; charset=none' },
    ]) {
      expect(await key.with(headers).status('POST', '/pages', {})).toBe(415);
    }
    const forms = [
      [`${part('name="other"')}--b--`, /file is required/],
      [part('name="file"; filename="a"'), /multipart/],
      [`${part('name="file"; filename="a"')}${part('name="more"')}`, /multipart/],
      ['nonsense', /multipart/],
      [`${part(`name="file"; filename="${'a'.repeat(256)}"`)}--b--`, /filename/],
    ];
    for (const [body, error] of forms) {
      expect(await multipart(key).ask('POST', '/files', body)).toMatchObject({
        status: 400,
        body: { error: expect.stringMatching(error) },
      });
    }
    expect(
      await key.with({ 'content-type': 'multipart/form-data' }).status('POST', '/files', 'x'),
    ).toBe(400);
    for (const path of [
      '/pages?limit=-1',
      '/pages?offset=x',
      `/${'n'.repeat(129)}`,
      `/tree/t/${'p'.repeat(2048)}`,
      '/%ff',
    ]) {
      expect(await key.status('GET', path), path).toBe(400);
    }
    expect(site.member.digest).toBe(digest);
    await sites.expectSound();
  });

  it('that is declared too large is refused before it is sent', async () => {
    const { owner } = await organisation();
    for (const type of ['application/json', 'multipart/form-data; boundary=b']) {
      const socket = await rawSocket(owner.url);
      const head = [
        `Authorization: ${owner.headers.authorization}`,
        `Content-Type: ${type}`,
        'Content-Length: 1000000000',
      ];
      socket.write(
        `POST /api/v1/pages HTTP/1.1\r\nHost: 127.0.0.1\r\n${head.join('\r\n')}\r\n\r\n`,
      );
      expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 413/);
    }
  });

  it('that is refused half way is read to its end, so that its connection goes on', async () => {
    const { owner } = await organisation();
    const socket = await rawSocket(owner.url);
    const body = `${part(`name="file"; filename="${'a'.repeat(256)}"`, 'x'.repeat(20_000_000))}--b--`;
    const head = `HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${owner.headers.authorization}\r\n`;
    socket.write(
      `POST /api/v1/files ${head}Content-Type: multipart/form-data; boundary=b\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
    );
    socket.write(`GET /api/v1/me ${head}Connection: close\r\n\r\n`);
    expect((await text(socket)).match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 400', 'HTTP/1.1 200']);
  });

  it('that comes slowly is judged by the rights at its end', async () => {
    const { owner, site } = await organisation();
    const { id } = await owner.post('/pages', { pin: 1 });
    for (const [route, body] of [
      ['POST /api/v1/pages/_schema/validate', '{"not":{}}'],
      [`PUT /api/v1/pages/${id}`, '{"pin":1}'],
    ]) {
      const key = await owner.key();
      const socket = await rawSocket(owner.url);
      const head = [
        `Authorization: ${key.headers.authorization}`,
        `Content-Length: ${body.length}`,
      ];
      socket.write(`${route} HTTP/1.1\r\nHost: 127.0.0.1\r\n${head.join('\r\n')}\r\n\r\n{`);
      await expect
        .poll(() => site.member.node.publishing.credentials.lastUseOf(key.id))
        .toBeDefined();
      await owner.allow(key.principal, '*', 'none');
      socket.write(body.slice(1));
      expect(String(await once(socket, 'data')), route).toMatch(/^HTTP\/1.1 403/);
    }
  });

  it('is taken beside an offer of HTTP/2', async () => {
    const { owner } = await organisation();
    const offering = owner.with({
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': 'AAMAAABk',
    });
    expect((await offering.post('/pages', { a: 1 })).data).toEqual({ a: 1 });
  });

  it('that breaks off leaves nothing behind', async () => {
    const { owner, site, sites } = await organisation();
    const { digest } = site.member;
    const starts = {
      'application/json': '{"a":',
      'multipart/form-data; boundary=b': part('name="file"', 'x'.repeat(3_000_000)),
    };
    for (const [type, start] of Object.entries(starts)) {
      const socket = await rawSocket(owner.url);
      const head = [
        `Authorization: ${owner.headers.authorization}`,
        `Content-Type: ${type}`,
        `Content-Length: ${start.length + 9}`,
      ];
      socket.end(
        `POST /api/v1/pages HTTP/1.1\r\nHost: 127.0.0.1\r\n${head.join('\r\n')}\r\n\r\n${start}`,
      );
      expect(await text(socket)).not.toMatch(/^HTTP\/1.1 2/);
    }
    await expect.poll(async () => (await site.member.store.entries('blob/bytes/')).size).toBe(0);
    expect(site.member.digest).toBe(digest);
    await sites.expectSound();
  });

  it('reads the same with a mark or a charset', async () => {
    const { owner } = await organisation();
    const json = '{"name":"café"}';
    const wide = (prefix) => Buffer.from(prefix + json, 'utf16le');
    const cases = [
      [`\ufeff${json}\r\n`, 'application/json'],
      [json, 'application/json; charset="UTF-8"'],
      [json, 'application/x-www-form-urlencoded'],
      [json, 'json'],
      [json, 'application/json; charset=us-ascii'],
      [`\ufeff${json}`, 'text/plain; charset=iso-8859-1'],
      [Buffer.from(json, 'latin1'), 'application/json;charset=ISO-8859-1'],
      [wide('\ufeff'), 'application/json'],
      [wide('\ufeff').swap16(), 'application/json'],
      [wide(''), 'application/json'],
      [wide('').swap16(), 'application/json; charset=utf-16'],
    ];
    for (const [body, type] of cases) {
      expect((await owner.with({ 'content-type': type }).post('/pages', body)).data, type).toEqual({
        name: 'café',
      });
    }
    expect((await owner.post('/keys', '\ufeff{"name":"marked"}')).name).toBe('marked');
  });

  it('comes back as it was sent, up to the limits', async () => {
    const { owner, sites } = await organisation();
    const bodies = [
      nested(NESTING_MAX),
      '{"a":"\\u0000\\ud800 [{ \\" 12345678901234567891","n":100000000000000000000}',
    ];
    for (const body of [...bodies, `{"a":"${'x'.repeat(RECORD_BYTES_MAX - 8)}"}`]) {
      const { id } = await owner.post('/pages', body);
      expect(JSON.stringify((await owner.get(`/pages/${id}`)).data) === body).toBe(true);
    }
    await sites.expectSound();
  });
});

it('`__proto__` is an ordinary key, name and label', async () => {
  const { owner } = await organisation();
  const properties = '{"__proto__":{"type":"string"}}';
  await owner.put(
    '/__proto__/_schema',
    `{"naturalKey":"__proto__","schema":{"properties":${properties},"required":["__proto__"],"additionalProperties":false}}`,
  );
  expect(
    (await owner.ask('POST', '/__proto__', '{"__proto__":{"polluted":1}}')).body.details,
  ).toEqual(['/__proto__ must be string']);
  expect((await owner.ask('POST', '/__proto__', '{}')).body.details).toEqual([
    "/ must have required property '__proto__'",
  ]);
  const { id, data } = await owner.put('/__proto__/by-key/one', {});
  expect(JSON.stringify(data)).toBe('{"__proto__":"one"}');
  await owner.put(`/__proto__/${id}`, '{"__proto__":"two"}');
  expect((await owner.get(`/__proto__/${id}/diff?v1=1&v2=2`)).diff).toEqual([
    { op: 'replace', path: '/__proto__', value: 'two', oldValue: 'one' },
  ]);
  await owner.post(`/__proto__/${id}/labels`, { label: '__proto__' });
  for (const filterLang of ['jmespath', 'jsonata']) {
    await owner.allow('*', '*', 'read', { filterLang, filterExpr: '__proto__' });
    expect((await owner.get(`/orgs/${owner.slug}/__proto__/by-key/two?label=__proto__`)).data).toBe(
      'two',
    );
  }
  expect({}.polluted).toBeUndefined();
});

it('`valueOf` and `constructor` are ordinary keys to a schema', async () => {
  const { owner } = await organisation();
  await owner.put('/pages/_schema', { properties: { a: { uniqueItems: true } } });
  expect(await owner.status('POST', '/pages', { a: [{ valueOf: 1 }, { valueOf: 2 }] })).toBe(201);
  expect(
    await owner.status('POST', '/pages', {
      a: [{ constructor: { a: 1 } }, { constructor: { a: 1 } }],
    }),
  ).toBe(422);
});

it('a write is answered as done even if its filter cannot run', async () => {
  const { owner, site } = await organisation();
  const key = await owner.key();
  await owner.allow(key.principal, '*', 'write', { filterLang: 'jmespath', filterExpr: 'a' });
  site.gateway.evaluators.stop();
  expect(await key.ask('POST', '/pages', { a: 1 })).toMatchObject({
    status: 201,
    body: { data: null },
  });
});

describe('what runs away', () => {
  it('is cut off, while the node and other organisations go on', async () => {
    const { sites, owner } = await organisation();
    const other = await sites.user('other');
    await other.put('/pages/_schema', { required: ['a'] });
    await owner.put('/pages/_schema', {
      properties: { a: { type: 'string', pattern: '^(a+)+$' } },
    });
    const finished = [];
    const runaway = owner
      .ask('POST', '/pages', { a: `${'a'.repeat(60)}!` })
      .finally(() => finished.push('runaway'));
    await owner.post('/notes', {});
    finished.push('note');
    expect(await other.status('POST', '/pages', {})).toBe(422);
    expect(await runaway).toMatchObject({
      status: 422,
      body: { details: [expect.stringContaining('cut off')] },
    });
    expect(finished).toEqual(['note', 'runaway']);
    await owner.post('/pages', { a: 'aaa' });
  });

  it.each([
    ['time', '($loop := function($n) { $loop($n + 1) }; $loop(0))'],
    ['memory', '[1..9000000].[1..9000000].$string()'],
  ])('gives null, if it is a filter that takes all the %s', async (_, filterExpr) => {
    const { owner, anonymous } = await organisation();
    await owner.post('/pages', { a: 1 });
    await owner.allow('*', '*', 'read', { filterLang: 'jsonata', filterExpr });
    expect((await anonymous.get(`/orgs/${owner.slug}/pages`)).items).toMatchObject([
      { data: null },
    ]);
  });
});

it('never fetches a $ref', async () => {
  const { owner } = await organisation();
  const asked = [];
  const server = createServer((request, response) =>
    response.end(asked.push(request.url) && '{}'),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}/schema`;
  await owner.put('/first/_schema', { $id: url, type: 'object' });
  for (const schema of [{ $ref: url }, { $schema: url }, { $async: true }]) {
    expect(await owner.status('PUT', '/pages/_schema', schema)).toBe(422);
    expect(await owner.status('POST', '/pages/_schema/validate', schema)).toBe(422);
  }
  await owner.put('/pages/_schema', {
    definitions: { n: { type: 'number' } },
    properties: { a: { $ref: '#/definitions/n' } },
  });
  expect(await owner.status('POST', '/pages', { a: 'text' })).toBe(422);
  expect(asked).toEqual([]);
});

it('keeps a file name text in its header, and confines the file', async () => {
  const { owner } = await organisation();
  const { id, data } = await owner.post(
    '/files',
    file('<script>1</script>', 'résumé 日本.html', 'text/html'),
  );
  expect(data.filename).toBe('résumé 日本.html');
  await owner.put('/tree/t/page', { documentId: id });
  for (const path of [`/files/${id}/raw`, '/tree/t/page']) {
    expect((await owner.with({ accept: 'text/html' }).ask('GET', path)).headers).toMatchObject({
      'content-disposition': `inline; filename="r_sum_ __.html"; filename*=UTF-8''r%C3%A9sum%C3%A9%20%E6%97%A5%E6%9C%AC.html`,
      'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none';/),
      'x-content-type-options': 'nosniff',
    });
  }
  await owner.put(`/files/${id}`, { filename: 'a";\r\nSet-Cookie: x=\ud800' });
  const { headers } = await owner.ask('GET', `/files/${id}/raw`);
  expect(headers['content-disposition']).toBe(
    `inline; filename="a_;__Set-Cookie: x=_"; filename*=UTF-8''a%22%3B%0D%0ASet-Cookie%3A%20x%3D%EF%BF%BD`,
  );
  expect(await owner.status('PUT', `/files/${id}`, { mimeType: 'text/html\r\nA: b' })).toBe(400);
});

it('answers only after the flush, and refuses writes on a full disk', async () => {
  const { owner, site, sites } = await organisation();
  const key = await owner.key();
  const release = site.member.store.stall();
  const answers = [];
  const asking = owner.post('/pages', {}).then(() => answers.push('written'));
  await expect.poll(() => site.member.node.publishing.records.index.serialCount).toBe(1);
  await sites.cluster.settle();
  expect(answers).toEqual([]);
  release();
  await asking;
  site.member.store.free = 0;
  expect(await key.status('POST', '/pages', {})).toBe(507);
  expect((await key.get('/pages')).total).toBe(1);
});
