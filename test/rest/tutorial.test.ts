// WREN's tutorial, section by section: written at one real process, and read at another.
import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { Host, sameDigest } from '../support/processes.js';
import { Api, file } from './api.js';

const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-8[0-9a-f]{3}-[0-9a-f]{12}$/;
const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT.*Z$/);

it('walks sections 1 to 11, writing on one node and reading on another', async () => {
  const hosts = await Host.mesh(2);
  const [first, second] = hosts.map(({ url }) => new Api(url));
  const replicated = () => sameDigest(hosts);

  // 1. Getting started
  const writer = await first.signUp('Owner@example.org', 'Owner');
  await replicated();
  const reader = await second.signIn('owner@example.org');
  const { user } = await reader.get('/api/auth/get-session');
  expect(user).toMatchObject({ email: 'owner@example.org', name: 'Owner', role: 'viewer' });
  const { current, orgs } = await reader.get('/api/org');
  const slug = orgs[0].slug;
  expect(current).toBe(user.id);
  expect(orgs).toEqual([{ id: user.id, name: 'My workspace', slug, own: true }]);
  expect(slug).toMatch(/^[a-z]+-[a-z]+-[a-z]+$/);

  // 2 and 3. Collections and documents
  const created = await writer.ask('POST', '/pages', { title: 'Hello', published: false });
  const { id } = created.body;
  expect(created.status).toBe(201);
  expect(created.body).toEqual({
    ...{ id: expect.stringMatching(UUID), version: 1, collection: 'pages', naturalKey: null },
    ...{ data: { title: 'Hello', published: false }, createdAt: time, updatedAt: time },
  });
  expect(await writer.put(`/pages/${id}`, { title: 'Hello', published: true })).toEqual({
    ...{ id, version: 2, collection: 'pages', naturalKey: null, updatedAt: time },
    data: { title: 'Hello', published: true },
  });
  const doomed = await writer.post('/pages', { title: 'Doomed' });
  expect(await writer.delete(`/pages/${doomed.id}`)).toEqual({ id: doomed.id, deleted: true });
  await writer.put('/pages/_schema', { naturalKey: 'slug' });
  expect(await writer.status('PUT', '/pages/by-key/about', { title: 'About' })).toBe(201);
  const about = await writer.put('/pages/by-key/about', { slug: 'about', title: 'About us' });
  expect(about).toMatchObject({ version: 2, naturalKey: 'about' });
  await replicated();
  const read = await reader.ask('GET', `/pages/${id}`);
  expect(read.headers).toMatchObject({ etag: '"2"', 'cache-control': 'private, no-store' });
  expect(read.body).toEqual({
    ...{ id, version: 2, collection: 'pages', data: { title: 'Hello', published: true } },
    ...{ createdAt: created.body.createdAt, updatedAt: time, labels: [] },
  });
  expect(await reader.get('/collections')).toEqual({
    collections: [{ name: 'pages', count: 2, updatedAt: about.updatedAt }],
  });
  expect(await reader.get('/pages?limit=1&offset=1')).toMatchObject({ total: 2, items: [{ id }] });
  expect((await reader.get('/pages/by-key/about')).data.title).toBe('About us');
  expect(await reader.status('GET', `/pages/${doomed.id}`)).toBe(404);

  // 4. Binary assets
  await writer.put('/images/_schema', { collectionType: 'binary' });
  const photo = await writer.post('/images', file('first', 'photo.jpg', 'image/jpeg'));
  const sha256 = createHash('sha256').update('first').digest('hex');
  expect(photo.data).toEqual({
    _binary: true,
    filename: 'photo.jpg',
    mimeType: 'image/jpeg',
    size: 5,
    sha256,
  });
  await writer.put(`/images/${photo.id}`, file('second', 'photo-v2.jpg', 'image/jpeg'));
  await replicated();
  expect((await reader.ask('GET', `/images/${photo.id}/raw`)).headers).toMatchObject({
    'content-type': 'image/jpeg',
    'content-disposition': 'inline; filename="photo-v2.jpg"',
  });
  expect(await reader.text(`/images/${photo.id}/raw`)).toBe('second');
  expect(await reader.text(`/images/${photo.id}/raw?version=1`)).toBe('first');

  // 5. Versioning
  expect(await writer.post(`/pages/${id}/rollback/1`)).toEqual({ id, version: 3, rolledBackTo: 1 });
  await replicated();
  expect((await reader.get(`/pages/${id}/versions`)).versions).toEqual(
    [1, 2, 3].map((version) => ({
      version,
      createdAt: time,
      createdBy: user.id,
      impersonatedBy: null,
      labels: [],
    })),
  );
  expect((await reader.get(`/pages/${id}/versions/3`)).data).toEqual(created.body.data);
  expect((await reader.get(`/pages/${id}/diff?v1=1&v2=2`)).diff).toEqual([
    { op: 'replace', path: '/published', value: true, oldValue: false },
  ]);

  // 6. Labels
  expect(await writer.post(`/pages/${id}/labels`, { label: 'published', version: 2 })).toEqual({
    id,
    label: 'published',
    version: 2,
  });
  await writer.post(`/pages/${id}/labels`, { label: 'draft' });
  await replicated();
  expect(await reader.get(`/pages/${id}?label=published`)).toMatchObject({ version: 2 });
  expect(await reader.get('/pages?label=published')).toMatchObject({
    total: 1,
    items: [{ id, version: 2, labels: ['draft', 'published'] }],
  });

  // 7. JSON Schemas
  const schema = {
    type: 'object',
    required: ['title', 'slug'],
    properties: { title: { type: 'string' } },
  };
  expect(await reader.post('/pages/_schema/validate', { schema })).toEqual({
    ...{ collection: 'pages', schemaSource: 'proposed', checked: 2, limitReached: false },
    ...{ valid: 1, invalid: 1, failuresTruncated: false },
    failures: [{ id, version: 3, errors: ["/ must have required property 'slug'"] }],
  });
  await writer.put('/pages/_schema', { schema, displayName: '{title}', naturalKey: 'slug' });
  await replicated();
  expect(await reader.get('/pages/_schema')).toEqual({
    ...{ collection: 'pages', collectionType: 'json', schema, displayName: '{title}' },
    ...{ listColumns: null, naturalKey: 'slug', indexes: [], updatedAt: time },
  });
  expect(await reader.ask('POST', '/pages', { title: 7 })).toMatchObject({
    status: 422,
    body: {
      error: 'Schema validation failed',
      details: ["/ must have required property 'slug'", '/title must be string'],
    },
  });
  expect(await reader.get('/pages/_schema/validate')).toMatchObject({
    schemaSource: 'current',
    invalid: 1,
  });

  // 8. Trees
  expect(await writer.put('/tree/main/site/hello', { documentId: id })).toMatchObject({
    ...{ tree: 'main', path: '/site/hello', documentId: id },
    hint: {
      created_tree: 'main',
      public_read_example: { body: { principal: '*', resource: 'tree:main' } },
    },
  });
  await writer.put('/tree/main/site/photo.jpg', { documentId: photo.id });
  await writer.put('/tree/main/site/about', { documentId: about.id });
  await writer.delete('/tree/main/site/about');
  await replicated();
  expect(await reader.get('/tree')).toEqual({ trees: [{ name: 'main', count: 2 }] });
  expect(await reader.get('/tree/main/site')).toEqual({
    ...{ tree: 'main', path: '/site', document: null, assignmentDocId: null, pathExists: false },
    children: [
      { path: '/site/hello', documentId: id },
      { path: '/site/photo.jpg', documentId: photo.id },
    ],
  });
  const document = {
    id,
    collection: 'pages',
    version: 2,
    data: { title: 'Hello', published: true },
  };
  expect(await reader.get('/tree/main?full=true&label=published')).toEqual({
    tree: 'main',
    nodes: [{ path: '/site/hello', documentId: id, document }],
  });
  expect(await reader.text('/tree/main/site/photo.jpg')).toBe('second');
  expect((await reader.get(`/pages/${id}/paths`)).paths).toEqual([
    { tree: 'main', path: '/site/hello' },
  ]);

  // 9. API keys
  const made = await writer.post('/api/keys', { name: 'ci-deploy' });
  expect(made.key).toMatch(/^wren_[0-9a-f]{48}$/);
  await replicated();
  const script = second.withKey(made.key);
  expect(await script.get('/api/me')).toEqual({
    ...{
      principal: `key:${made.id}`,
      authMethod: 'api_key',
      groups: [],
      impersonating: null,
      permissions: [],
    },
    user: { id: user.id, name: 'Owner', email: 'owner@example.org' },
    org: { id: user.id, name: 'My workspace', slug, role: 'owner' },
    apiKey: { id: made.id, name: 'ci-deploy', prefix: made.key.slice(0, 12), lastUsedAt: time },
  });
  expect((await reader.get('/api/keys')).keys).toMatchObject([{ id: made.id, revokedAt: null }]);

  // 10. Collaborators
  const { token } = await writer.post('/api/invites', {
    email: 'editor@example.org',
    role: 'editor',
  });
  await replicated();
  const editor = await second.signUp('editor@example.org', 'Editor');
  expect(await editor.post('/api/invites/accept', { token })).toEqual({
    accepted: true,
    orgId: user.id,
  });
  await editor.put('/api/org', { orgId: user.id });
  const note = await editor.post('/notes', { text: 'From the editor' });
  await replicated();
  const { members } = await writer.get('/api/members');
  expect(members).toMatchObject([{ email: 'editor@example.org', role: 'editor' }]);
  expect((await writer.get(`/notes/${note.id}/versions`)).versions[0].createdBy).toBe(
    members[0].userId,
  );
  expect((await writer.get('/api/invites')).invites).toMatchObject([{ acceptedAt: time }]);

  // 11. Permissions
  const rule = await writer.post('/api/permissions', {
    ...{ principal: `key:${made.id}`, resource: 'collection:pages' },
    ...{ access: 'read', labelFilter: 'published' },
  });
  await writer.allow('member:*', 'collection:*', 'read');
  await writer.allow('*', 'tree:main', 'read', { labelFilter: 'published' });
  await replicated();
  expect(await script.get(`/pages/${id}`)).toMatchObject({ version: 2 });
  expect(await script.status('GET', '/notes')).toBe(403);
  expect(await editor.status('POST', '/notes', {})).toBe(403);
  expect((await second.get(`/orgs/${slug}/tree/main/site/hello`)).document).toEqual(document);
  await writer.put(`/api/permissions/${rule.id}`, {
    filterLang: 'jmespath',
    filterExpr: '{title: title}',
  });
  await writer.delete(`/api/members/${members[0].userId}`);
  await replicated();
  expect((await script.get(`/pages/${id}`)).data).toEqual({ title: 'Hello' });
  expect(await editor.status('GET', '/notes')).toBe(403);
  await writer.delete(`/api/keys/${made.id}`);
  await replicated();
  expect(await script.status('GET', '/pages')).toBe(401);

  // All of it, the cookie too, outlives a crash.
  await hosts[1].program.kill('SIGKILL');
  await hosts[1].start();
  expect(await reader.get('/pages/by-key/about')).toMatchObject({ id: about.id, version: 2 });
  await reader.post('/api/auth/sign-out');
  expect(await reader.status('GET', '/pages')).toBe(401);
  for (const host of hosts) await host.stop();
  for (const host of hosts) await host.expectVerified();
});
