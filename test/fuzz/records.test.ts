import { expect } from 'vitest';
import { organisationCreation } from '../../src/access/organisation/creations.js';
import { answer } from '../../src/gateway/rest/answer.js';
import { ByteReader, ByteWriter } from '../../src/ledger/bytes.js';
import { nameChange, subjectOf } from '../../src/ledger/change.js';
import { MiB } from '../../src/runtime/limits.js';
import { file, organisation } from '../rest/api.js';
import { fuzz, wrapped } from './harness.js';

const MEMORY_MAX = 8 * MiB;
const INVALID = 'this node drafted an invalid change';

/** An organisation with a change of every kind, and a way to ask its routes with no socket. */
async function stocked() {
  const { sites, site, owner } = await organisation();
  const { node } = site.member;
  const guest = await sites.user('guest');
  const workId = await owner.client.create('A work');
  const changes = [];
  const write = node.scribe.write.bind(node.scribe);
  node.scribe.write = (change, session) => (changes.push(change), write(change, session));

  await guest.post('/invites/accept', await owner.post('/invites', { email: guest.email }));
  await owner.delete(`/members/${guest.id}`);
  await owner.delete(`/keys/${(await owner.key()).id}`);
  await owner.allow('*', '*', 'read', { labelFilter: 'live' });
  await owner.put('/pages/_schema', { naturalKey: 'slug' });
  const { id } = await owner.put('/pages/by-key/home', { list: [1, { a: 'é' }] });
  await owner.put(`/pages/${id}`, { slug: 'home' });
  await owner.delete(`/pages/${(await owner.post('/pages', {})).id}`);
  for (const path of [`/pages/${id}`, `/_works/${workId}`])
    await owner.post(`${path}/labels`, { label: 'live' });
  const asset = await owner.post('/pages', file('bytes'));
  for (const documentId of [id, workId, asset.id])
    await owner.put(`/tree/t/${documentId}`, { documentId });

  const log = { info() {}, error: ({ err }) => expect.fail(err.stack) };
  const services = { node, sessions: site.sessions, evaluators: site.gateway.evaluators, log };
  const ask = (method, url, body = '') => {
    const from = { headers: owner.headers, visitor: { access: 'write' }, isGone: () => false };
    return answer(services, { method, url: `/api/v1${url}`, body: [Buffer.from(body)], ...from });
  };
  const reads = [
    ...[
      '/collections',
      '/pages',
      '/pages?label=live',
      '/pages/by-key/home',
      '/pages/_schema',
      '/_paths',
    ],
    ...[
      `/pages/${id}/versions`,
      `/pages/${id}/paths`,
      `/pages/${asset.id}/raw`,
      `/_works/${workId}?label=live`,
    ],
    ...[
      '/tree',
      '/tree/t',
      `/tree/t/${workId}`,
      '/tree/t?full=true&label=live',
      '/_search?text=home&limit=9',
    ],
    ...[
      '/me',
      '/org',
      '/members',
      '/invites',
      '/keys',
      '/permissions',
      `/orgs/${owner.slug}/tree/t`,
    ],
  ];
  const check = () => Promise.all(reads.map((path) => ask('GET', path)));
  return { sites, node, owner, id, changes: [...changes], ask, reads, check };
}

fuzz('requests to the REST API', 600, async () => {
  const { sites, id, ask, reads, check } = await stocked();
  const bodies = {
    [`PUT /pages/${id}`]: { slug: 'home', n: [1.5e10, null] },
    [`POST /pages/${id}/labels`]: { label: 'live', version: 1 },
    'PUT /tree/t/a%20b': { documentId: id },
    'PUT /notes/_schema': { naturalKey: 'a', listColumns: ['a'], collectionType: 'binary' },
    'POST /permissions': { principal: 'member:*', resource: '*', access: 'read', alias: 'a' },
    'POST /invites': { email: 'a@example.org', role: 'admin' },
  };
  const writes = Object.entries(bodies).map(([route, body]) =>
    wrapped(JSON.stringify(body), (text) => [...route.split(' '), text]),
  );
  return {
    samples: [...writes, ...writes, ...reads.map((url) => wrapped(url, (text) => ['GET', text]))],
    memoryMax: MEMORY_MAX,
    parse: async (request) => (await ask(...request)).status < 400,
    finish: () => check().then(() => sites.expectSound()),
  };
});

// The owner has signed in at the liar, so only a change's shape can make it invalid.
fuzz('records and bylaws from a lying member', 600, async () => {
  const { sites, node, owner, changes, check } = await stocked();
  const club = organisationCreation(owner.id).hash;
  const isSample = (change) =>
    change.author === owner.id &&
    (change.subject === club ||
      node.replica.library.peek(subjectOf(change)).stored.kind === 'record');
  const samples = changes.filter(isSample).flatMap((change) => {
    const input = new ByteReader(change.body.subarray(1));
    const [header, data] = [input.text(), Buffer.from(input.rest()).toString()];
    const spell = (text, rest) => {
      const body = new ByteWriter().byte(change.body[0]).text(text).raw(Buffer.from(rest)).finish();
      return { ...change, body };
    };
    const withHeader = wrapped(header, (text) => spell(text, data));
    return data === '' ? [withHeader] : [withHeader, wrapped(data, (text) => spell(header, text))];
  });
  return {
    samples,
    memoryMax: MEMORY_MAX,
    parse(fields) {
      try {
        node.scribe.write(nameChange(fields), 0);
      } catch (error) {
        if (error.message === INVALID) return false;
        throw error;
      }
      return node.settled().then(() => true);
    },
    check,
    finish: () => check().then(() => sites.expectSound()),
  };
});
