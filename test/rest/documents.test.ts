import { describe, expect, it } from 'vitest';
import { LABELS_PER_RECORD_MAX } from '../../src/runtime/limits.js';
import { file, organisation } from './api.js';

describe('documents', () => {
  it('makes no version of the same data, unless it is forced', async () => {
    const { owner } = await organisation();
    const { id } = await owner.post('/pages', { a: 1, b: { c: [1, 2] } });
    const same = { b: { c: [1, 2] }, a: 1 };
    expect(await owner.put(`/pages/${id}`, same)).toMatchObject({ version: 1, unchanged: true });
    expect(await owner.put(`/pages/${id}?force=true`, same)).not.toHaveProperty('unchanged');
    expect(await owner.put(`/pages/${id}`, { a: 1, b: { c: [2, 1] } })).toMatchObject({
      version: 3,
    });
  });

  it('knows no document that is deleted, malformed or in another collection', async () => {
    const { owner } = await organisation();
    const { id } = await owner.post('/pages', {});
    for (const path of [
      `/notes/${id}`,
      '/pages/nonsense',
      '/pages/%00',
      '/pages/%zz',
      '/groups',
      '/pages/a/b/c/d',
    ]) {
      expect(await owner.ask('GET', path)).toMatchObject({
        status: 404,
        body: { error: 'Not found' },
      });
    }
    await owner.delete(`/pages/${id}`);
    for (const tail of ['', '/versions', '/versions/1', '/diff?v1=1&v2=2', '/paths', '/raw']) {
      expect(await owner.status('GET', `/pages/${id}${tail}`)).toBe(404);
    }
    expect(await owner.status('PUT', `/pages/${id}`, {})).toBe(404);
    expect(await owner.get('/collections')).toEqual({ collections: [] });
    expect(await owner.get('/unknown?filter=x&cursor=y')).toEqual({
      collection: 'unknown',
      total: 0,
      items: [],
    });
  });

  it('gives any page of a long list, the newest first', async () => {
    const { sites, site, owner } = await organisation();
    const { editor, records } = site.member.node.publishing;
    const agent = { owner: owner.id, author: owner.id };
    const numbers = [];
    // Bursts that lie milliseconds to months apart, so that every level of counts is used.
    for (const gapMs of [0, 1, 300, 70_000, 5, 18_000_000, 5e9, 300]) {
      sites.cluster.clock.skip(gapMs);
      for (let count = 0; count < 150; count++) {
        const { id } = editor.create(agent, 'items', { data: { number: numbers.length } });
        numbers.push(numbers.length);
        if (count % 7 === 0) editor.delete(agent, records.find(owner.id, 'items', id));
      }
    }
    const expected = numbers.filter((number) => (number % 150) % 7 !== 0).reverse();
    for (const offset of [0, 1, 127, 128, 256, 257, 384, 385, 700, 1000, 1023, 1024, 5000]) {
      const { total, items } = await owner.get(`/items?limit=30&offset=${offset}`);
      expect(total).toBe(expected.length);
      expect(items.map(({ data }) => data.number)).toEqual(expected.slice(offset, offset + 30));
    }
    expect((await owner.get('/items')).items).toHaveLength(50);
    expect((await owner.get('/items?limit=999')).items).toHaveLength(200);
    await sites.expectSound();
  });

  it('writes only if the version matches', async () => {
    const { owner } = await organisation();
    await owner.put('/pages/_schema', { naturalKey: 'slug' });
    const when = (tag) => owner.with({ 'if-match': tag });
    expect(await when('*').status('PUT', '/pages/by-key/a', {})).toBe(412);
    const { id } = await owner.put('/pages/by-key/a?ifVersion=0', {});
    expect(await owner.ask('PUT', '/pages/by-key/a?ifVersion=0', { n: 1 })).toMatchObject({
      status: 412,
      body: { currentVersion: 1 },
    });
    expect(await when('"1"').ask('PUT', `/pages/${id}`, { n: 2 })).toMatchObject({
      status: 200,
      headers: { etag: '"2"' },
    });
    expect(await when('"1"').status('DELETE', `/pages/${id}`)).toBe(412);
    expect(await when('"1"').status('POST', `/pages/${id}/rollback/1`)).toBe(412);
    expect(await when('"1"').status('PUT', `/pages/${id}`, file('x'))).toBe(412);
    expect(await when('soon').status('PUT', `/pages/${id}`, {})).toBe(400);
    expect(await owner.status('POST', `/pages/${id}/labels?ifVersion=1`, { label: 'live' })).toBe(
      412,
    );
    for (const path of ['/tree/t/a', '/pages/_schema'])
      expect(await when('"1"').status('PUT', path, {})).toBe(400);
    const racers = [3, 4, 5].map((n) => when('"2"').status('PUT', `/pages/${id}`, { n }));
    expect((await Promise.all(racers)).sort()).toEqual([200, 412, 412]);
  });

  it('answers HEAD as GET, and names the methods of a path', async () => {
    const { owner, anonymous } = await organisation();
    const { id } = await owner.post('/pages', {});
    expect(await owner.ask('HEAD', `/pages/${id}`)).toMatchObject({
      status: 200,
      headers: { etag: '"1"' },
    });
    for (const path of ['/keys', '/me', '/tree', '/pages/by-key/a', '/collections']) {
      expect(await owner.ask('PATCH', path, {})).toMatchObject({
        status: 405,
        headers: { allow: expect.any(String) },
      });
    }
    expect((await anonymous.ask('GET', '/no/such/route/at/all')).body).toEqual({
      error: 'Unauthorized',
    });
  });
});

describe('versions and labels', () => {
  it('compares top-level fields, by escaped pointers', async () => {
    const { owner } = await organisation();
    const { id } = await owner.post('/pages', { 'a/b': 1, 'c~': { d: 1 }, same: null });
    await owner.put(`/pages/${id}`, { 'c~': { d: 2 }, same: null, tags: ['x'] });
    expect((await owner.get(`/pages/${id}/diff?v1=1&v2=2`)).diff).toEqual([
      { op: 'remove', path: '/a~1b', oldValue: 1 },
      { op: 'replace', path: '/c~0', value: { d: 2 }, oldValue: { d: 1 } },
      { op: 'add', path: '/tags', value: ['x'] },
    ]);
    expect((await owner.ask('GET', `/pages/${id}/diff?v1=1`)).body.error).toBe('v2 is required');
    const statuses = {
      'diff?v1=2&v2=1': 200,
      'diff?v1=1&v2=1': 404,
      'diff?v1=1&v2=3': 404,
      'versions/x': 400,
      'versions/0': 404,
    };
    for (const [tail, status] of Object.entries(statuses)) {
      expect(await owner.status('GET', `/pages/${id}/${tail}`), tail).toBe(status);
    }
  });

  it('moves a label and takes it off, with no new version', async () => {
    const { owner, sites } = await organisation();
    const { id } = await owner.post('/pages', { n: 1 });
    await owner.post(`/pages/${id}/labels`, { label: 'live' });
    await owner.put(`/pages/${id}`, { n: 2 });
    const pinned = await owner.get(`/pages/${id}?label=live`);
    expect(pinned).toMatchObject({ version: 1, data: { n: 1 } });
    expect(pinned).not.toHaveProperty('labels');
    await owner.post(`/pages/${id}/labels`, { label: 'live' });
    expect((await owner.get(`/pages/${id}/versions`)).versions.map(({ labels }) => labels)).toEqual(
      [[], ['live']],
    );
    expect((await owner.ask('POST', `/pages/${id}/labels`, {})).body.error).toBe(
      'label is required',
    );
    expect(
      (await owner.ask('POST', `/pages/${id}/labels`, { label: 'a', version: 3 })).body.error,
    ).toBe('Version not found');
    await owner.delete(`/pages/${id}/labels/live`);
    expect(await owner.status('GET', `/pages/${id}?label=live`)).toBe(404);
    expect((await owner.get('/pages?label=live')).total).toBe(0);
    for (let n = 0; n < LABELS_PER_RECORD_MAX; n++)
      await owner.post(`/pages/${id}/labels`, { label: `l${n}` });
    expect(await owner.status('POST', `/pages/${id}/labels`, { label: 'more' })).toBe(400);
    await sites.expectSound();
  });
});

describe('natural keys', () => {
  it('follow updates, rollbacks and deletions', async () => {
    const { owner, sites } = await organisation();
    expect(await owner.status('GET', '/pages/by-key/a')).toBe(400);
    const { id } = await owner.post('/pages', { slug: ' a b/c ' });
    await owner.post('/pages', { slug: 7 });
    expect(await owner.put('/pages/_schema', { naturalKey: 'slug' })).toMatchObject({
      keysRegistered: 1,
    });
    expect((await owner.get('/pages/by-key/a%20b%2Fc')).id).toBe(id);
    expect(await owner.ask('POST', '/pages', { slug: 'a b/c' })).toMatchObject({
      status: 409,
      body: { error: 'Natural key conflict', details: expect.stringContaining('slug') },
    });
    await owner.put(`/pages/${id}`, { slug: 'moved' });
    const taker = await owner.put('/pages/by-key/a%20b%2Fc', {});
    expect(taker.data).toEqual({ slug: 'a b/c' });
    expect(await owner.status('POST', `/pages/${id}/rollback/1`)).toBe(409);
    expect(await owner.status('PUT', '/pages/by-key/moved', { slug: 'other' })).toBe(400);
    expect(await owner.delete('/pages/by-key/a%20b%2Fc')).toEqual({ id: taker.id, deleted: true });
    await owner.post(`/pages/${id}/rollback/1`);
    expect(await owner.status('GET', '/pages/by-key/moved')).toBe(404);
    await sites.expectSound();
  });

  it('refuses a field that two documents share, and changes nothing', async () => {
    const { owner, site, sites } = await organisation();
    await owner.put('/pages/_schema', { naturalKey: 'slug' });
    for (const slug of ['a', 'b'])
      await owner.post('/pages', { slug, kind: 'page', code: `${slug}1` });
    const { digest } = site.member;
    expect(await owner.status('PUT', '/pages/_schema', { naturalKey: 'kind' })).toBe(409);
    expect(site.member.digest).toBe(digest);
    await owner.put('/pages/_schema', { naturalKey: 'code' });
    expect((await owner.get('/pages/by-key/b1')).data.slug).toBe('b');
    expect(await owner.status('GET', '/pages/by-key/b')).toBe(404);
    await sites.expectSound();
  });

  it('lets no duplicate in while a key is being declared', async () => {
    const { owner, site } = await organisation();
    const { editor, keys } = site.member.node.publishing;
    const agent = { owner: owner.id, author: owner.id };
    const place = { type: 'schema', owner: owner.id, collection: 'pages' };
    await owner.post('/pages', { slug: 'a' });
    const declaring = keys.declare(place, 'slug', () =>
      editor.put(agent, place, { data: { naturalKey: 'slug' } }),
    );
    const writing = keys.whenReady(place, () =>
      editor.create(agent, 'pages', { data: { slug: 'a' } }),
    );
    await expect(writing).rejects.toMatchObject({ fault: 'key-taken' });
    expect(await declaring).toBe(1);
  });

  it('makes one document of upserts that race', async () => {
    const { owner } = await organisation();
    await owner.put('/pages/_schema', { naturalKey: 'slug', schema: { type: 'object' } });
    const statuses = await Promise.all(
      [1, 2, 3, 4].map((n) => owner.status('PUT', '/pages/by-key/a', { n })),
    );
    expect(statuses.sort()).toEqual([200, 200, 200, 201]);
    expect(await owner.get('/pages')).toMatchObject({ total: 1, items: [{ version: 4 }] });
  });
});

describe('schemas', () => {
  it('takes a bare schema or a wrapper, and resets what is left out', async () => {
    const { owner } = await organisation();
    await owner.put('/pages/_schema', {
      displayName: '{a}',
      listColumns: ['a'],
      indexes: [{ path: 'a' }],
    });
    expect(await owner.put('/pages/_schema', { type: 'object' })).toEqual({
      ...{ collection: 'pages', collectionType: 'json', schema: { type: 'object' } },
      ...{ displayName: null, listColumns: null, naturalKey: null, indexes: [] },
    });
    expect((await owner.get('/collections')).collections).toEqual([
      { name: 'pages', count: 0, updatedAt: null },
    ]);
    expect(await owner.ask('PUT', '/pages/_schema', { type: 'nonsense' })).toMatchObject({
      status: 422,
      body: { error: 'Invalid JSON Schema', details: expect.any(String) },
    });
    expect(
      (await owner.put('/pages/_schema', { collectionType: 'binary', schema: { type: 7 } })).schema,
    ).toBe(null);
    expect(await owner.status('GET', '/pages/_schema/validate')).toBe(400);
    expect(await owner.delete('/pages/_schema')).toEqual({ collection: 'pages', deleted: true });
    for (const method of ['GET', 'DELETE'])
      expect(await owner.status(method, '/pages/_schema')).toBe(404);
  });

  it('leaves stored documents and rollbacks alone, and bounds a dry run', async () => {
    const { owner } = await organisation();
    const ids = [];
    for (let n = 0; n < 20; n++) ids.push((await owner.post('/pages', { at: 'never' })).id);
    const $schema = 'https://json-schema.org/draft/2020-12/schema';
    await owner.put('/pages/_schema', {
      $schema,
      properties: { at: { type: 'string', format: 'date' } },
    });
    expect(await owner.status('PUT', `/pages/${ids[0]}`, { at: 'soon' })).toBe(422);
    await owner.put(`/pages/${ids[0]}`, { at: '2030-01-01' });
    await owner.post(`/pages/${ids[0]}/rollback/1`);
    expect(await owner.get('/pages/_schema/validate?max=18&limit=1')).toMatchObject({
      ...{ checked: 18, limitReached: true, valid: 0, invalid: 18, failuresTruncated: true },
      failures: [{ id: ids[19], version: 1, errors: ['/at must match format "date"'] }],
    });
  });
});

describe('assets', () => {
  it('keeps the bytes through a change of metadata, and the metadata through new bytes', async () => {
    const { owner, sites } = await organisation();
    const { id, data } = await owner.post('/files', file('one'));
    expect(await owner.put(`/files/${id}`, file('one'))).toMatchObject({
      version: 1,
      unchanged: true,
    });
    const edited = await owner.put(`/files/${id}`, {
      alt: 'A note',
      filename: 'renamed.txt',
      size: 9,
    });
    expect(edited.data).toEqual({ ...data, alt: 'A note', filename: 'renamed.txt' });
    expect(await owner.text(`/files/${id}/raw`)).toBe('one');
    await owner.post(`/files/${id}/labels`, { label: 'live' });
    expect((await owner.put(`/files/${id}`, file('three'))).data).toMatchObject({
      alt: 'A note',
      size: 5,
    });
    expect(await owner.text(`/files/${id}/raw?label=live&version=3`)).toBe('one');
    await owner.post(`/files/${id}/rollback/1`);
    expect(await owner.text(`/files/${id}/raw`)).toBe('one');
    const part = await owner.with({ range: 'bytes=1-' }).ask('GET', `/files/${id}/raw`);
    expect([part.status, part.bytes.toString()]).toEqual([206, 'ne']);
    await sites.expectSound();
  });

  it('takes an empty file, and one of several chunks among other parts', async () => {
    const { owner } = await organisation();
    const empty = await owner.post('/files', file(''));
    expect(await owner.text(`/files/${empty.id}/raw`)).toBe('');
    const content = 'abcdefg'.repeat(500_000);
    const form = new FormData();
    form.append('before', 'x');
    form.append('other', new Blob(['y']), 'other.txt');
    form.append('file', new Blob([content]), 'large.bin');
    form.append('file', new Blob(['z']), 'second.bin');
    const { id } = await owner.post('/files', form);
    expect((await owner.text(`/files/${id}/raw`)) === content).toBe(true);
  });

  it('says that text is UTF-8 when a browser needs to know', async () => {
    const { owner } = await organisation();
    const types = [];
    for (const content of ['café', 'cafe', Buffer.from('caf\xe9!', 'latin1')]) {
      const { id } = await owner.post('/files', file(content));
      types.push((await owner.ask('GET', `/files/${id}/raw`)).headers['content-type']);
    }
    expect(types).toEqual(['text/plain; charset=utf-8', 'text/plain', 'text/plain']);
  });

  it('gives no bytes to JSON that only looks like an asset', async () => {
    const { owner } = await organisation();
    const { data } = await owner.post('/files', file('secret'));
    const { id } = await owner.post('/files', data);
    expect(await owner.status('GET', `/files/${id}/raw`)).toBe(404);
  });
});

describe('trees', () => {
  it('keeps paths as they were sent, and lists all that lie below one', async () => {
    const { owner, sites } = await organisation();
    const { id } = await owner.post('/pages', { n: 1 });
    const paths = ['/', '/a', '/a%20b', '/a%zz', '/a/../c', '/a//d', '/a/b/', '/ab'];
    for (const path of paths) await owner.put(`/tree/t${path}`, { documentId: id });
    expect(await owner.put('/tree/t/empty', {})).toEqual({
      tree: 't',
      path: '/empty',
      documentId: null,
    });
    const pathsOf = async (path) =>
      (await owner.get(`/tree/t${path}`)).children.map((child) => child.path);
    expect(await pathsOf('')).toEqual([...paths, '/empty']);
    expect(await pathsOf('/a')).toEqual(['/a/../c', '/a//d', '/a/b/']);
    expect(await pathsOf('/a?after=/a//d')).toEqual(['/a/b/']);
    expect((await owner.get('/tree/t/a?full=true')).nodes.map(({ path }) => path)).toEqual(paths);
    expect((await owner.ask('GET', '/tree/t/a')).headers.vary).toContain('Accept');
    for (const path of ['/empty', '/none', '/ab?label=none'])
      expect(await owner.status('GET', `/tree/t${path}`)).toBe(404);
    expect(await owner.get('/tree/unknown?full=true')).toEqual({ tree: 'unknown', nodes: [] });
    expect(await owner.status('PUT', '/tree/t/x', { documentId: 'unknown' })).toBe(404);
    expect(await owner.status('DELETE', '/tree/t/none')).toBe(404);
    await owner.delete(`/pages/${id}`);
    expect(await owner.get('/tree/t/a')).toMatchObject({ document: null, pathExists: true });
    await sites.expectSound();
  });

  it('keeps the history of a path in `_paths`, which only the tree writes', async () => {
    const { owner } = await organisation();
    const [one, two] = [await owner.post('/pages', {}), await owner.post('/pages', {})];
    await owner.put('/tree/t/a', { documentId: one.id });
    await owner.put('/tree/t/a', { documentId: two.id });
    const { assignmentDocId: id } = await owner.get('/tree/t/a');
    expect((await owner.get(`/pages/${one.id}/paths`)).paths).toEqual([]);
    await owner.delete('/tree/t/a');
    expect(await owner.get('/tree')).toEqual({ trees: [] });
    expect((await owner.get('/_paths')).items).toMatchObject([
      { id, version: 3, data: { tree: 't', path: '/a', documentId: null, removed: true } },
    ]);
    expect((await owner.get(`/_paths/${id}/diff?v1=1&v2=2`)).diff).toEqual([
      { op: 'replace', path: '/documentId', value: two.id, oldValue: one.id },
    ]);
    for (const [method, tail] of [
      ['POST', ''],
      ['PUT', `/${id}`],
      ['POST', `/${id}/rollback/1`],
      ['PUT', '/_schema'],
    ]) {
      expect(await owner.status(method, `/_paths${tail}`, {})).toBe(403);
    }
  });
});
