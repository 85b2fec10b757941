// What WREN cannot do.
import { describe, expect, it } from 'vitest';
import { front } from '../gateway/served.js';
import { Cluster } from '../support/cluster.js';
import { Api, file, organisation, pair, PASSWORD } from './api.js';

/** Without the numbers, which each node gives in the order of arrival. */
function contentOf({ data, updatedAt, conflicts }) {
  return {
    data,
    updatedAt,
    conflicts: conflicts?.map((each) => ({ ...each, version: undefined })),
  };
}

describe('nodes that were apart', () => {
  it('take every kind of write, and then agree', async () => {
    const { sites, a, b } = await pair();
    const write = async (api, name) => {
      await api.put(`/${name}/_schema`, { naturalKey: 'slug' });
      const { id } = await api.put(`/${name}/by-key/home`, { by: name });
      await api.post(`/${name}/${id}/labels`, { label: 'live' });
      const asset = await api.post('/files', file(name));
      await api.put(`/tree/site/${name}`, { documentId: asset.id });
      await api.allow('*', `collection:${name}`);
      return api.key(name);
    };
    const [keyA, keyB] = await sites.apart(async () => [
      await write(a, 'left'),
      await write(b, 'right'),
    ]);
    const [atA, atB] = [keyB.at(a), keyA.at(b)];
    for (const path of [
      '/collections',
      '/left',
      '/right/by-key/home?label=live',
      '/tree/site?full=true',
      '/permissions',
    ]) {
      expect(await atA.get(path)).toEqual(await atB.get(path));
    }
    expect([await atA.text('/tree/site/right'), await atB.text('/tree/site/left')]).toEqual([
      'right',
      'left',
    ]);
    await sites.expectSound();
  });

  it('keep both updates, serve the same one, and list the other until a write settles it', async () => {
    const { sites, owner, a, b } = await pair();
    const { id } = await a.post('/pages', { day: 'Monday' });
    const path = `/pages/${id}`;
    await sites.apart(async () => {
      await a.put(path, { day: 'Tuesday' });
      await sites.cluster.run(5);
      await b.put(path, { day: 'Wednesday' });
    });
    const [atA, atB] = [await a.get(path), await b.get(path)];
    expect(contentOf(atA)).toEqual(contentOf(atB));
    expect(atA).toMatchObject({
      ...{ version: 3, data: { day: 'Wednesday' } },
      conflicts: [{ type: 'version', version: 2, data: { day: 'Tuesday' }, createdBy: owner.id }],
    });
    expect((await b.get('/pages')).items[0].conflicts).toMatchObject([{ version: 3 }]);
    expect((await b.get(`${path}/versions`)).versions).toHaveLength(3);

    // A label settles nothing, and nor does a client that had not seen the conflict.
    await b.post(`${path}/labels`, { label: 'live' });
    const stale = await b.with({ 'if-match': '"2"' }).ask('PUT', path, { day: 'Friday' });
    expect(stale).toMatchObject({ status: 412, body: { currentVersion: 3 } });
    const { headers, body } = await b.ask('GET', path);
    expect(body.conflicts).toHaveLength(1);
    expect(await b.with({ 'if-match': headers.etag }).put(path, body.data)).toMatchObject({
      version: 4,
    });
    await sites.sync();
    for (const api of [a, b]) expect(await api.get(path)).not.toHaveProperty('conflicts');
    await sites.expectSound();
  });

  it('count equal updates once, and keep an update that a deletion had not seen', async () => {
    const { sites, a, b } = await pair();
    const [same, kept] = [await a.post('/pages', {}), await a.post('/pages', {})];
    await sites.apart(async () => {
      await a.put(`/pages/${same.id}`, { x: 1, y: 2 });
      await b.put(`/pages/${same.id}`, { y: 2, x: 1 });
      await a.put(`/pages/${kept.id}`, { n: 2 });
      await sites.cluster.run(5);
      await b.delete(`/pages/${kept.id}`);
    });
    for (const api of [a, b]) {
      expect(await api.get(`/pages/${same.id}`)).not.toHaveProperty('conflicts');
      expect(await api.get(`/pages/${kept.id}`)).toMatchObject({
        data: { n: 2 },
        conflicts: [{ type: 'deletion' }],
      });
      expect((await api.get('/pages')).total).toBe(2);
    }
    await sites.expectSound();
  });

  it('refuse a write on condition from one who has not seen a deletion', async () => {
    const { sites, a, b } = await pair();
    const path = `/files/${(await a.post('/files', file('first'))).id}`;
    const { headers } = await sites.apart(async () => {
      await b.delete(path);
      return a.ask('PUT', path, file('second'));
    });
    const stale = a.with({ 'if-match': headers.etag });
    for (const method of ['PUT', 'DELETE']) {
      const refusal = { status: 412, body: { currentVersion: 3 } };
      expect(await stale.ask(method, path, {})).toMatchObject(refusal);
    }
    const seen = await a.ask('GET', path);
    expect(seen).toMatchObject({ headers: { etag: '"3"' }, body: { version: 2 } });
    const informed = a.with({ 'if-match': seen.headers.etag });
    expect(await informed.put(path, file('third'))).toMatchObject({ version: 4 });
    expect(await informed.status('PUT', path, {})).toBe(412);

    // The deletion took a number, which no version has.
    await sites.sync();
    for (const [api, second, gap] of [
      [a, 2, 3],
      [b, 3, 2],
    ]) {
      const { versions } = await api.get(`${path}/versions`);
      expect(versions.map(({ version }) => version)).toEqual([1, second, 4]);
      expect(await api.status('GET', `${path}/versions/${gap}`)).toBe(404);
      expect(await api.text(`${path}/raw?version=4`)).toBe('third');
      await api.post(`${path}/labels`, { label: 'live', version: 4 });
      expect(await api.text(`${path}/raw?label=live`)).toBe('third');
    }
    await sites.expectSound();
  });

  it('keep both records that took one natural key, and report the clash', async () => {
    const { sites, a, b } = await pair();
    await a.put('/pages/_schema', { naturalKey: 'slug' });
    const [older, newer] = await sites.apart(async () => {
      const first = await b.put('/pages/by-key/about', { by: 'b' });
      await sites.cluster.run(5);
      return [first, await a.put('/pages/by-key/about', { by: 'a' })];
    });
    const clashWith = ({ id }) => [{ type: 'naturalKey', naturalKey: 'about', id }];
    for (const api of [a, b]) {
      expect(await api.get('/pages/by-key/about')).toMatchObject({
        id: older.id,
        conflicts: clashWith(newer),
      });
      expect(await api.get(`/pages/${newer.id}`)).toMatchObject({
        data: { by: 'a' },
        conflicts: clashWith(older),
      });
    }
    await a.put(`/pages/${newer.id}`, { slug: 'about', by: 'a, again' });
    expect(await a.status('POST', '/pages', { slug: 'about' })).toBe(409);
    await a.put(`/pages/${older.id}`, { slug: 'about-b' });
    await sites.sync();
    expect(await b.get('/pages/by-key/about')).toMatchObject({ id: newer.id });
    expect(await b.get('/pages/by-key/about')).not.toHaveProperty('conflicts');
    await sites.expectSound();
  });

  it('find the keys of documents that were written before a schema arrived', async () => {
    const { sites, a, b } = await pair();
    await sites.apart(async () => {
      await a.put('/pages/_schema', { naturalKey: 'slug' });
      for (const slug of ['one', 'two', 'two']) await b.post('/pages', { slug });
      await b.put('/other/_schema', { naturalKey: 'x' });
      await a.put('/other/_schema', { naturalKey: 'y' });
    });
    for (const api of [a, b]) {
      expect((await api.get('/pages/by-key/one')).data).toEqual({ slug: 'one' });
      expect((await api.get('/pages/by-key/two')).conflicts).toHaveLength(1);
    }
    const schemas = [await a.get('/other/_schema'), await b.get('/other/_schema')];
    expect(schemas[0].naturalKey).toBe(schemas[1].naturalKey);
    expect(schemas[0].conflicts).toHaveLength(1);
    await sites.expectSound();
  });

  it('answer with the oldest holder from the first request after a schema changed the key', async () => {
    const { sites, a, b } = await pair();
    await a.put('/pages/_schema', { naturalKey: 'old' });
    const older = await sites.apart(async () => {
      await b.put('/pages/_schema', { naturalKey: 'slug' });
      const first = await a.post('/pages', { old: 'other', slug: 'home' });
      await sites.cluster.run(5);
      await a.post('/pages', { old: 'home', slug: 'home' });
      return first;
    });
    for (const api of [a, b]) expect((await api.get('/pages/by-key/home')).id).toBe(older.id);
  });

  it('keep a label on the same content, under different numbers', async () => {
    const { sites, a, b } = await pair();
    const path = `/pages/${(await a.post('/pages', { by: 'nobody' })).id}`;
    await sites.apart(async () => {
      for (const [api, by] of [
        [a, 'a'],
        [b, 'b'],
      ]) {
        await sites.cluster.run(5);
        await api.put(path, { by });
        await api.post(`${path}/labels`, { label: by, version: 2 });
        await api.post(`${path}/labels`, { label: 'both' });
      }
    });
    expect(await a.get(`${path}?label=b`)).toMatchObject({ version: 3, data: { by: 'b' } });
    expect(await b.get(`${path}?label=b`)).toMatchObject({ version: 2, data: { by: 'b' } });
    for (const api of [a, b])
      expect((await api.get(`${path}?label=both`)).data).toEqual({ by: 'b' });
    expect((await a.get(path)).conflicts).toContainEqual({
      type: 'label',
      label: 'both',
      version: 2,
    });
  });

  it('agree on a path that each pointed elsewhere, and keep one that the other removed', async () => {
    const { sites, a, b } = await pair();
    const [one, two] = [await a.post('/pages', {}), await a.post('/pages', {})];
    await a.put('/tree/t/kept', { documentId: one.id });
    await sites.apart(async () => {
      await a.put('/tree/t/new', { documentId: one.id });
      await a.put('/tree/t/kept', { documentId: two.id });
      await sites.cluster.run(5);
      await b.put('/tree/t/new', { documentId: two.id });
      await b.delete('/tree/t/kept');
    });
    for (const api of [a, b]) {
      expect(await api.get('/tree/t/new')).toMatchObject({
        document: { id: two.id },
        conflicts: [{ data: { documentId: one.id } }],
      });
      expect(await api.get('/tree/t/kept')).toMatchObject({
        document: { id: two.id },
        conflicts: [{ data: { removed: true } }],
      });
      expect(await api.get('/tree')).toEqual({ trees: [{ name: 't', count: 2 }] });
    }
    await sites.expectSound();
  });
});

describe('a work in a tree', () => {
  it('is published at a stable URL, by a label on one revision', async () => {
    const { sites, owner, a, b } = await pair();
    const workId = await owner.client.create('Minutes\nWe meet on Monday.');
    await a.put('/tree/site/minutes', { workId });
    await a.allow('*', 'tree:site', 'read', { labelFilter: 'published' });
    const url = `/orgs/${owner.slug}/tree/site/minutes`;
    expect(await sites.all[0].anonymous.status('GET', url)).toBe(404);
    expect(await a.post(`/_works/${workId}/labels`, { label: 'published' })).toMatchObject({
      version: 0,
    });
    await owner.client.revise(workId, 'Minutes\nWe meet on Tuesday.');
    await sites.sync();
    const { anonymous } = sites.all[1];
    expect(await anonymous.text(url)).toBe('Minutes\nWe meet on Monday.');
    expect((await anonymous.get(url)).document).toEqual({
      ...{ id: String(workId), collection: '_works', version: 0 },
      data: { title: 'Minutes', text: 'Minutes\nWe meet on Monday.' },
    });
    expect(await b.text('/tree/site/minutes')).toContain('Tuesday');
    expect(await b.get(`/_works/${workId}`)).toMatchObject({ version: 1, labels: ['published'] });
    expect((await b.get(`/_works/${workId}/paths`)).paths).toEqual([
      { tree: 'site', path: '/minutes' },
    ]);
    expect(
      await b.status('POST', `/_works/${workId}/labels`, { label: 'published', version: 2 }),
    ).toBe(404);
    await b.post(`/_works/${workId}/labels`, { label: 'published', version: 1 });
    expect(await anonymous.text(url)).toContain('Tuesday');
    await b.delete(`/_works/${workId}/labels/published`);
    expect(await anonymous.status('GET', url)).toBe(404);
    await sites.expectSound();
  });

  it('keeps its pin on the same text where revisions are numbered otherwise', async () => {
    const { sites, owner, a, b } = await pair();
    const workId = await owner.client.create('one two');
    await sites.sync();
    const { client } = await sites.signIn(owner.person, sites.all[1]);
    await sites.apart(async () => {
      await owner.client.revise(workId, 'ONE two');
      await client.revise(workId, 'one TWO');
      await b.post(`/_works/${workId}/labels`, { label: 'live', version: 1 });
    });
    expect(await a.get(`/_works/${workId}?label=live`)).toMatchObject({
      version: 2,
      data: { text: 'one TWO' },
    });
    expect(await b.get(`/_works/${workId}?label=live`)).toMatchObject({
      version: 1,
      data: { text: 'one TWO' },
    });
  });

  it('is shown only to those whom its own clubs let read it', async () => {
    const { sites, owner, anonymous } = await organisation();
    const work_id = await owner.client.create('For members');
    await owner.put('/tree/site/work', { documentId: String(work_id) });
    await owner.allow('*', 'tree:site');
    const viewer = await sites.member(owner, 'viewer', 'viewer');
    const url = `/orgs/${owner.slug}/tree/site`;
    expect(await anonymous.text(`${url}/work`)).toBe('For members');
    await owner.client.call('work_set_read_club', {
      work_id,
      club_id: (await owner.get('/org/club')).clubId,
    });
    expect(await anonymous.status('GET', `${url}/work`)).toBe(404);
    expect((await anonymous.get(url)).children).toEqual([{ path: '/work', documentId: null }]);
    expect(await viewer.text('/tree/site/work')).toBe('For members');
    expect(await viewer.client.text(work_id)).toBe('For members');

    const key = await owner.key();
    await owner.allow(key.principal, '*', 'write');
    expect(await key.status('GET', `/_works/${work_id}`)).toBe(404);
    const stranger = await sites.user('stranger');
    expect(await stranger.status('PUT', '/tree/mine/work', { workId: work_id })).toBe(404);
    await owner.delete(`/members/${viewer.id}`);
    expect(await viewer.client.refusal('work_get_edition', { work_id })).toBe('not_authorized');
  });
});

describe('an open federation', () => {
  it('refuses every route, and says why', async () => {
    const member = await new Cluster().start('a', { mode: 'open' });
    const api = new Api((await front(member)).url);
    const signUp = { email: 'a@example.org', password: PASSWORD, name: 'A' };
    for (const [method, path, body] of [
      ['POST', '/api/auth/sign-up/email', signUp],
      ['GET', '/pages'],
      ['GET', '/orgs/a-b-c/pages'],
    ]) {
      expect(await api.ask(method, path, body)).toMatchObject({
        status: 403,
        body: {
          code: 'OPEN_FEDERATION',
          error: expect.stringContaining('anyone may join an open federation'),
        },
      });
    }
  });

  it('does not come about while a member holds a record', async () => {
    const { sites, a } = await pair();
    const { id } = await a.post('/pages', { secret: true });
    await sites.sync();
    const members = sites.all.map(({ member }) => member);
    await sites.cluster.approve(members, { type: 'set', policy: 'mode', value: 'open' });
    await sites.sync();
    expect(members.map(({ charter }) => charter.policy.mode)).toEqual(['closed', 'closed']);
    expect((await a.ask('POST', '/pages', {})).body.code).toBe('OPEN_FEDERATION');
    expect((await a.get(`/pages/${id}`)).data).toEqual({ secret: true });
  });
});
