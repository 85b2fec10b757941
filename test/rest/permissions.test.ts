import { describe, expect, it } from 'vitest';
import { file, organisation } from './api.js';

/** A page whose label is on its first version, a draft, and an asset, all in a tree. */
async function site() {
  const setting = await organisation();
  const { owner } = setting;
  await owner.put('/pages/_schema', { naturalKey: 'slug' });
  const page = await owner.post('/pages', { slug: 'home', title: 'Old', cost: 1 });
  await owner.post(`/pages/${page.id}/labels`, { label: 'live' });
  await owner.put(`/pages/${page.id}`, { slug: 'home', title: 'New', cost: 2 });
  const draft = await owner.post('/pages', { slug: 'draft', title: 'Draft' });
  const asset = await owner.post('/pages', file('old'));
  await owner.post(`/pages/${asset.id}/labels`, { label: 'live' });
  await owner.put(`/pages/${asset.id}`, file('new'));
  for (const [path, { id }] of Object.entries({ home: page, 'secret/draft': draft, asset })) {
    await owner.put(`/tree/site/${path}`, { documentId: id });
  }
  return { ...setting, page, draft, asset };
}

async function accessOf(api, collection) {
  const statuses = [
    await api.status('GET', `/${collection}`),
    await api.status('POST', `/${collection}`, {}),
    await api.status('PUT', `/${collection}/_schema`, {}),
  ];
  return ['none', 'read', 'write', 'admin'][statuses.filter((status) => status !== 403).length];
}

describe('rules', () => {
  it('give viewers and editors their access where no rule applies, and other roles none', async () => {
    const { sites, owner } = await organisation();
    const expected = { member: 'none', admin: 'none', viewer: 'read', editor: 'write' };
    for (const [role, access] of Object.entries(expected)) {
      const member = await sites.member(owner, role, role);
      expect(await accessOf(member, 'pages'), role).toBe(access);
      expect(await member.status('GET', '/permissions')).toBe(role === 'admin' ? 200 : 403);
    }
  });

  it('let exactly one win: by resource, then by principal', async () => {
    const { sites, owner } = await organisation();
    const member = await sites.member(owner, 'member');
    await owner.allow('*', '*', 'admin');
    expect(await accessOf(member, 'a')).toBe('none');
    await owner.allow('member:*', '*', 'write');
    expect(await accessOf(member, 'a')).toBe('write');
    await owner.allow(member.principal, '*', 'read');
    expect(await accessOf(member, 'a')).toBe('read');
    await owner.allow('member:*', 'collection:*', 'admin');
    const denial = await owner.allow(member.principal, 'collection:b', 'none');
    expect([await accessOf(member, 'a'), await accessOf(member, 'b')]).toEqual(['admin', 'none']);
    expect(await member.status('GET', '/b/no-such-id')).toBe(403);
    expect(await member.status('PUT', '/tree/t/a', {})).toBe(403);
    expect((await member.get('/me')).permissions).toHaveLength(5);
    await owner.delete(`/permissions/${denial.id}`);
    expect(await accessOf(member, 'b')).toBe('admin');
    await owner.allow(owner.principal, '*', 'none');
    expect(await accessOf(owner, 'a')).toBe('admin');
  });

  it('take a v2 group as a principal', async () => {
    const { sites, owner } = await organisation();
    const member = await sites.member(owner, 'member');
    const club_id = await owner.client.call('club_create', { description: 'empty' });
    await owner.allow(`group:${club_id}`, '*', 'write');
    await owner.allow('member:*', '*', 'read');
    expect(await accessOf(member, 'a')).toBe('read');
    await owner.client.call('club_add_member', { club_id, member_id: member.person.id });
    expect(await accessOf(member, 'a')).toBe('write');
    expect((await member.get('/me')).groups).toEqual([{ id: String(club_id), name: null }]);
  });

  it('are overwritten in place, amended, and refused when they make no sense', async () => {
    const { owner } = await organisation();
    const first = await owner.allow('*', 'collection:a', 'read', {
      labelFilter: 'live',
      alias: 'x',
    });
    const filter = { filterLang: 'jsonata', filterExpr: 'title' };
    const second = await owner.allow('*', 'collection:a', 'write', filter);
    expect(second).toEqual({
      ...first,
      access: 'write',
      labelFilter: null,
      alias: null,
      ...filter,
    });
    const amended = await owner.put(`/permissions/${first.id}`, { auditReads: true });
    expect(amended).toEqual({ ...second, alias: undefined, auditReads: true });
    expect(await owner.put(`/permissions/${first.id}`, { filterLang: null })).toMatchObject({
      filterExpr: null,
    });
    const bad = [
      { principal: undefined },
      { principal: 'someone' },
      { principal: 'group:4242' },
      { principal: 'group:1002' },
      { resource: '' },
      { access: 'all' },
      { auditReads: 1 },
      { filterExpr: 'title' },
      { filterLang: 'jq', filterExpr: '.' },
      { filterLang: 'jmespath', filterExpr: '[[[' },
      { filterLang: 'jsonata', filterExpr: '(((' },
    ];
    for (const fields of bad) {
      expect(
        await owner.status('POST', '/permissions', { principal: '*', resource: '*', ...fields }),
        JSON.stringify(fields),
      ).toBe(400);
    }
    expect((await owner.get('/permissions')).permissions).toHaveLength(1);
    expect(await owner.status('DELETE', '/permissions/unknown')).toBe(404);
  });

  it('log the access that they are asked to audit', async () => {
    const lines = [];
    const log = { debug() {}, warn() {}, error() {}, info: (fields) => lines.push(fields) };
    const { owner } = await organisation({ log });
    const key = await owner.key();
    await owner.allow(key.principal, '*', 'write', { auditWrites: true });
    await key.get('/pages');
    await key.post('/pages', {});
    expect(lines).toMatchObject([{ author: key.id, method: 'POST', resource: 'collection:pages' }]);
  });
});

describe('a key that has rules', () => {
  it('has no others, and manages nothing', async () => {
    const { sites, owner } = await organisation();
    const key = await owner.key();
    const { token } = await (await sites.user('other')).post('/invites', { email: owner.email });
    const rule = await owner.allow(key.principal, 'collection:a', 'read');
    expect([await accessOf(key, 'a'), await accessOf(key, 'b')]).toEqual(['read', 'none']);
    const attempts = [
      ['POST', '/keys', { name: 'wider' }],
      ['GET', '/keys'],
      ['DELETE', `/keys/${key.id}`],
      ['POST', '/permissions', { principal: key.principal, resource: '*' }],
      ['GET', '/permissions'],
      ['PUT', `/permissions/${rule.id}`, { access: 'admin' }],
      ['DELETE', `/permissions/${rule.id}`],
      ['POST', '/invites', { email: 'a@example.org' }],
      ['GET', '/invites'],
      ['GET', '/members'],
      ['POST', '/invites/accept', { token }],
    ];
    for (const attempt of attempts) expect(await key.status(...attempt), attempt.join()).toBe(403);
  });

  it('sees only its own collections and trees, and mounts nothing else', async () => {
    const { owner, page } = await site();
    await owner.put('/tree/mine/page', { documentId: page.id });
    const note = await owner.post('/notes', {});
    await owner.put('/tree/site/note', { documentId: note.id });
    const key = await owner.key();
    await owner.allow(key.principal, 'collection:notes');
    await owner.allow(key.principal, 'tree:mine', 'write');
    expect((await key.get('/collections')).collections).toMatchObject([{ name: 'notes' }]);
    expect((await key.get('/tree')).trees).toEqual([{ name: 'mine', count: 1 }]);
    expect((await key.get('/tree/mine/page')).document.id).toBe(page.id);
    await key.put('/tree/mine/note', { documentId: note.id });
    expect((await key.get(`/notes/${note.id}/paths`)).paths).toEqual([
      { tree: 'mine', path: '/note' },
    ]);
    expect(await key.status('PUT', '/tree/mine/stolen', { documentId: page.id })).toBe(403);
    await owner.allow(key.principal, 'collection:pages', 'read', { labelFilter: 'live' });
    expect(await key.status('PUT', '/tree/mine/stolen', { documentId: page.id })).toBe(403);
  });
});

describe('a label filter', () => {
  it('forces its label on every read, and hides all that lacks it', async () => {
    const { owner, page, draft, asset } = await site();
    await owner.post(`/pages/${page.id}/labels`, { label: 'next' });
    const key = await owner.key();
    await owner.allow(key.principal, '*', 'read', { labelFilter: 'live' });
    for (const path of [`/pages/${page.id}?label=next`, '/pages/by-key/home']) {
      expect((await key.get(path)).data.title).toBe('Old');
    }
    expect((await key.get('/pages?label=next')).items.map(({ version }) => version)).toEqual([
      1, 1,
    ]);
    expect(await key.text(`/pages/${asset.id}/raw?version=2`)).toBe('old');
    expect(await key.text('/tree/site/asset')).toBe('old');
    expect((await key.get('/tree/site')).children.map(({ path }) => path)).toEqual([
      '/asset',
      '/home',
    ]);
    expect((await key.get('/tree')).trees).toEqual([{ name: 'site', count: 2 }]);
    expect((await key.get('/collections')).collections).toEqual([
      { name: 'pages', count: 2, updatedAt: null },
    ]);
    for (const path of [
      `/pages/${draft.id}`,
      `/pages/${draft.id}/paths`,
      '/pages/by-key/draft',
      '/tree/site/secret',
      '/tree/site/secret/draft',
    ]) {
      expect(await key.status('GET', path), path).toBe(404);
    }
    for (const tail of ['versions', 'versions/1', 'diff?v1=1&v2=2']) {
      expect(await key.status('GET', `/pages/${page.id}/${tail}`)).toBe(403);
    }
    const probe = { properties: { title: { const: 'Old' } } };
    expect(await key.post('/pages/_schema/validate', probe)).toMatchObject({
      checked: 2,
      invalid: 0,
    });
  });
});

describe('what a rule hides', () => {
  it('is not in `_paths`, unless a rule names that', async () => {
    const { sites, owner, anonymous } = await site();
    const viewer = await sites.member(owner, 'viewer', 'viewer');
    expect((await viewer.get('/_paths')).total).toBe(3);
    await owner.allow(viewer.principal, 'tree:site', 'none');
    await owner.allow('*', 'collection:*');
    expect(await viewer.status('GET', '/_paths')).toBe(403);
    expect(await anonymous.status('GET', `/orgs/${owner.slug}/_paths`)).toBe(403);
    await owner.allow(viewer.principal, 'collection:_paths');
    expect((await viewer.get('/_paths')).total).toBe(3);
  });

  it("is not told by a draft's key", async () => {
    const { owner, anonymous, page } = await site();
    await owner.allow('*', '*', 'read', { labelFilter: 'live' });
    await owner.put(`/pages/${page.id}`, { slug: 'unannounced' });
    expect(await anonymous.status('GET', `/orgs/${owner.slug}/pages/by-key/unannounced`)).toBe(404);
  });
});

describe('a filter expression', () => {
  it.each([
    ['jmespath', '{title: title}'],
    ['jsonata', '{"title": title}'],
  ])('in %s projects all data that leaves the node', async (filterLang, filterExpr) => {
    const { owner, page, asset } = await site();
    const key = await owner.key();
    await owner.allow(key.principal, '*', 'write', { filterLang, filterExpr });
    const reads = [
      `/pages/${page.id}`,
      '/pages',
      '/pages/by-key/home',
      `/pages/${page.id}/versions/2`,
      '/tree/site/home',
      '/tree/site?full=true',
    ];
    for (const path of reads) {
      const json = JSON.stringify(await key.get(path));
      expect(json, path).toContain('"data":{"title":"New"}');
      expect(json, path).not.toContain('cost');
    }
    for (const path of [`/pages/${page.id}/diff?v1=1&v2=2`, `/pages/${asset.id}/raw`]) {
      expect(await key.status('GET', path)).toBe(403);
    }
    expect(await key.text('/tree/site/asset')).toContain('"document"');
    const probe = { not: { required: ['cost'] } };
    expect(await key.post('/pages/_schema/validate', probe)).toMatchObject({
      checked: 3,
      invalid: 0,
    });
    const guess = await key.put(`/pages/${page.id}`, { slug: 'home', title: 'New', cost: 2 });
    expect(guess).toMatchObject({ version: 3, data: { title: 'New' } });
    expect(JSON.stringify(await key.put(`/pages/${asset.id}`, {}))).not.toContain('sha256');
  });

  it('gives null where it fails', async () => {
    const { owner } = await organisation();
    for (const n of [-1, 'text']) await owner.post('/pages', { n });
    const key = await owner.key();
    await owner.allow(key.principal, '*', 'read', { filterLang: 'jmespath', filterExpr: 'abs(n)' });
    expect((await key.get('/pages')).items.map(({ data }) => data)).toEqual([null, 1]);
  });
});

describe('public routes', () => {
  it('serve what a rule for everyone allows, to any page, whatever the credentials', async () => {
    const { owner, anonymous, page, asset } = await site();
    const base = `/orgs/${owner.slug}`;
    expect(await owner.status('GET', `${base}/pages`)).toBe(403);
    await owner.allow('*', '*', 'admin');
    const elsewhere = anonymous.with({ origin: 'https://elsewhere.example' });
    for (const prefix of [base, `/api/v1${base}`]) {
      for (const tail of [
        '/pages',
        `/pages/${page.id}`,
        '/pages/by-key/home',
        `/pages/${asset.id}/raw`,
        '/tree/site/home',
        '/tree/site?full=true',
      ]) {
        const { status, headers, bytes } = await elsewhere.ask('GET', prefix + tail);
        expect([status, bytes]).toEqual([200, (await owner.ask('GET', tail)).bytes]);
        expect(headers).toMatchObject({
          'access-control-allow-origin': '*',
          'cache-control': 'public, max-age=60, stale-while-revalidate=86400',
        });
      }
    }
    expect(await anonymous.ask('GET', `${base}/pages/unknown`)).toMatchObject({
      status: 404,
      headers: { 'cache-control': 'no-store' },
    });
    for (const tail of [
      `/pages/${page.id}/versions`,
      `/pages/${asset.id}/raw?version=1`,
      '/pages/_schema',
      '/collections',
      '/keys',
      '',
    ]) {
      expect(await anonymous.status('GET', base + tail), tail).toBe(404);
    }
    expect(await anonymous.status('GET', `${base}/tree`)).toBe(400);
    expect(await anonymous.status('GET', '/orgs/no-such-slug/pages')).toBe(404);
    expect(await anonymous.status('POST', `${base}/pages`, {})).toBe(404);
    expect(await anonymous.status('POST', `/api/v1${base}/pages`, {})).toBe(405);
  });
});
