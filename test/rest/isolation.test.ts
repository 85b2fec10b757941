// One organisation looks for another by every route of the REST API, and every operation of v2.
import { describe, expect, it } from 'vitest';
import { SUBJECT_FIELDS } from '../../src/gateway/protocol/operation.js';
import { OPERATIONS as V2_OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { OPERATIONS } from '../../src/gateway/rest/openapi.js';
import { operationsInOrder, payloadsOf } from '../access/walk.js';
import { TOKEN } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { ask } from '../support/http.js';
import { file, Sites } from './api.js';

const SHARED = 'This passage stands in a private document and in a public work.';
const CANARY = 'canary';

/** An organisation with something of every kind, made at one node, and a stranger at another. */
async function neighbours() {
  const sites = await Sites.start(['a', 'b']);
  const owner = await sites.user('owner');
  const member = await sites.all[0].anonymous.signUp(`${CANARY}@example.org`, CANARY);
  const invite = await owner.post('/invites', { email: `${CANARY}@example.org` });
  await member.post('/invites/accept', invite);
  const pending = await owner.post('/invites', { email: `${CANARY}2@example.org` });
  await owner.put('/pages/_schema', { naturalKey: 'slug', displayName: CANARY });
  const page = await owner.post('/pages', { slug: 'home', body: SHARED, secret: CANARY });
  await owner.put(`/pages/${page.id}`, { slug: 'home', body: SHARED, secret: `${CANARY}!` });
  await owner.post(`/pages/${page.id}/labels`, { label: 'live' });
  await owner.post(`/${CANARY}`, {});
  const asset = await owner.post('/pages', file(`${CANARY}bytes`, `${CANARY}.txt`));
  for (const tree of ['site', CANARY])
    await owner.put(`/tree/${tree}/home`, { documentId: page.id });
  const key = await owner.key(CANARY);
  const rule = await owner.allow('member:*', `collection:${CANARY}`);
  const workId = await owner.client.create(SHARED);
  await owner.post(`/_works/${workId}/labels`, { label: CANARY });
  await sites.sync();
  const stranger = await sites.user('stranger', sites.all[1]);
  await stranger.put('/pages/_schema', { naturalKey: 'slug' });
  const { blob } = sites.all[0].member.node.publishing.records.find(owner.id, 'pages', asset.id)
    .record.current;
  const memberId = (await member.get('/me')).user.id;
  const ids = [page.id, asset.id, key.id, rule.id, pending.id, memberId];
  const traces = [CANARY, Buffer.from(CANARY).toString('base64'), blob, ...ids];
  const reveals = (asked, told) =>
    traces.some((trace) => told.includes(trace) && !asked.includes(trace));
  return { sites, owner, stranger, workId, blob, ids, page, reveals };
}

async function stateOf({ sites, owner, page }) {
  await sites.sync();
  const paths = [
    '/collections',
    '/pages',
    '/pages/_schema',
    `/pages/${page.id}/versions`,
    '/tree/site',
    '/members',
    '/invites',
    '/keys',
    '/permissions',
  ];
  return Promise.all(paths.map((path) => owner.get(path)));
}

/** The routes whose answers hold a trace that their requests did not. */
async function walkRest({ owner, workId, ids, page, reveals }, api, methods) {
  const revealing = new Set();
  const body = { label: 'live', orgId: owner.id, documentId: page.id, token: ids[4] };
  for (const { route, path } of OPERATIONS.filter((each) => methods.includes(each.route.method))) {
    for (const id of /\{(id|userId)\}/.test(path) ? [...ids, workId] : ['']) {
      const params = {
        slug: owner.slug,
        collection: 'pages',
        id,
        userId: id,
        key: 'home',
        n: 1,
        label: 'live',
        tree: 'site',
        path: 'home',
      };
      const url = `${path.replace(/\{(\w+)\}/g, (_, name) => params[name])}?v1=1&v2=2&text=${CANARY.slice(1)}`;
      const fields = route.method === 'GET' ? undefined : body;
      const { status, headers, bytes } = await api.ask(route.method, url, fields);
      expect(status, url).toBeLessThan(500);
      if (reveals(url + JSON.stringify(fields), JSON.stringify(headers) + bytes)) {
        revealing.add(`${route.method} ${path}`);
      }
    }
  }
  return [...revealing];
}

async function walkV2({ sites, owner, workId, blob, reveals }, client) {
  const clubs = [owner.person.id, (await owner.get('/org/club')).clubId];
  const { catalogs } = sites.all[1].member.node.replica.library;
  const records = (await catalogs.record.list({ limit: 3 })).map(({ id }) => id);
  const subjects = [workId, ...records, 2 ** 52 + 2 ** 51 + 1];
  const hashes = [blob, blob.slice(0, 16)];
  const samples = {
    ...Object.fromEntries(SUBJECT_FIELDS.map((field) => [field, subjects])),
    ...{ link_id: subjects, edition_id: subjects, be_id: subjects, content_be_id: subjects },
    ...{ club_id: clubs, owner: clubs, name: ['x'], text: [SHARED, CANARY.slice(1)] },
    ...{ content_hash: hashes, overlay_hash: hashes, version: ['x'], base_version: ['x'] },
    ...{ number: [0], position: [0], label_id: [1], root_id: [1], span_id: [1], ops: [[]] },
    ...{ element: [{ PlaceHolder: { id: 1 } }], server_id: [sites.all[0].member.id] },
  };
  const revealing = new Set();
  const isLooking = (op) => V2_OPERATIONS[op].permission === 'read';
  for (const op of operationsInOrder().filter(isLooking)) {
    for (const payload of payloadsOf(op, samples)) {
      const answer = await client.exchange({ v: 2, type: 'request', id: 1, op, payload });
      expect(answer.code, `${op}: ${answer.message}`).not.toBe('protocol_error');
      if (reveals(JSON.stringify(payload ?? ''), JSON.stringify(answer))) revealing.add(op);
    }
  }
  return [...revealing];
}

describe('another organisation', () => {
  it('sees nothing by any REST route, and changes nothing', async () => {
    const world = await neighbours();
    const before = await stateOf(world);
    const callers = [world.sites.all[1].anonymous, await world.stranger.key(), world.stranger];
    for (const methods of [['GET'], ['POST', 'PUT', 'DELETE']]) {
      for (const api of callers) expect(await walkRest(world, api, methods)).toEqual([]);
    }
    expect(await stateOf(world)).toEqual(before);
    expect((await walkRest(world, world.owner, ['GET'])).length).toBeGreaterThan(12);
    await world.sites.expectSound();
  });

  it('sees nothing over protocol v2, and nor does the operator', async () => {
    const world = await neighbours();
    const { url } = world.sites.all[1];
    const operator = await Client.open(url);
    await operator.call('session_authenticate', { club_id: 1001, credential: { Password: TOKEN } });
    for (const client of [await Client.connect(url), world.stranger.client, operator]) {
      expect(await walkV2(world, client)).toEqual([]);
    }
    expect((await ask(`${url}/blobs/${world.blob}`, world.stranger.headers)).status).toBe(404);
    const own = await walkV2(world, world.owner.client);
    expect(own).toEqual(expect.arrayContaining(['find_text_records', 'work_find_records']));
    await world.sites.expectSound();
  });
});

it('an API key opens no session of protocol v2', async () => {
  const sites = await Sites.start();
  const [{ url, member }] = sites.all;
  const key = await (await sites.user('owner')).key();
  const club_id = member.node.access.clubs.idOf(key.id);
  expect(await (await Client.open(url)).refusal('session_challenge', { club_id })).toBe(
    'invalid_argument',
  );
});
