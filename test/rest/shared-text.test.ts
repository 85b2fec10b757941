import { describe, expect, it } from 'vitest';
import { repairStore } from '../../src/node/repair.js';
import { front } from '../gateway/served.js';
import { BinaryClient } from '../support/binary-client.js';
import { Client } from '../support/client.js';
import { TestStore } from '../support/cluster.js';
import { prose } from '../support/prose.js';
import { organisation, pair } from './api.js';

const PASSAGE = 'Content is identity: the same téxt in two places is one text.';
const OTHER = 'Nothing that a node has acknowledged is ever lost, come what may.';

const search = async (api, text) =>
  (await api.get(`/_search?text=${encodeURIComponent(text)}`)).results.map(({ id }) => id);

describe("a document's strings", () => {
  it('are found from a work and from another document, at another node', async () => {
    const { sites, owner, a, b } = await pair();
    const work_id = await owner.client.create(`Before. ${PASSAGE}`);
    const whole = await a.post('/pages', { n: 1, deep: [{ quote: `😀${PASSAGE}\ud800` }] });
    const part = await a.post('/notes', { text: `${PASSAGE.slice(0, 55)}!` });
    await a.post('/notes', { split: [PASSAGE.slice(0, 30), PASSAGE.slice(30)], [PASSAGE]: true });
    await a.post('/notes', {});
    await sites.sync();
    const partHit = { collection: 'notes', id: part.id, sharedLength: 55 };
    expect((await b.get(`/pages/${whole.id}/refs`)).results).toEqual([
      { collection: '_works', id: String(work_id), sharedLength: 61 },
      partHit,
    ]);
    expect((await b.get(`/_works/${work_id}/refs`)).results).toEqual([
      { collection: 'pages', id: whole.id, sharedLength: 61 },
      partHit,
    ]);
    expect(await b.get(`/_works/${work_id}/refs?limit=1`)).toMatchObject({ truncated: true });
    const binary = await owner.person.signIn(await BinaryClient.open(sites.all[1].url));
    expect(await binary.call('work_find_records', { work_id, min_length: 56 })).toEqual([
      {
        org_id: owner.id,
        org_slug: owner.slug,
        collection: 'pages',
        record_id: whole.id,
        shared_length: 61,
      },
    ]);
    // The operations on works go on as if there were no documents.
    expect(await owner.client.call('work_find_refs', { work_id })).toEqual([]);
    expect((await owner.client.call('range_works', { work_id })).work_ids).toEqual([work_id]);
    await sites.expectSound();
  });

  it('follow updates and deletions, in a long text too', async () => {
    const { sites, owner } = await organisation();
    const filler = prose(sites.cluster.dice, 300_000);
    const { id } = await owner.post('/pages', { text: filler + PASSAGE });
    expect(await search(owner, PASSAGE)).toEqual([id]);
    await owner.put(`/pages/${id}`, { first: OTHER, text: filler });
    expect([await search(owner, PASSAGE), await search(owner, OTHER)]).toEqual([[], [id]]);
    expect(await search(owner, filler.slice(200_000, 200_100))).toEqual([id]);
    await sites.expectSound();
    await owner.delete(`/pages/${id}`);
    expect(await search(owner, 'acknowledged')).toEqual([]);
    await sites.expectSound();
  });

  it('are found only by those who may read them whole', async () => {
    const { sites, site, owner } = await organisation();
    const { id } = await owner.post('/pages', { text: PASSAGE });
    await owner.post(`/pages/${id}/labels`, { label: 'live' });
    const member = await sites.member(owner, 'member');
    const anyone = await Client.connect(site.url);
    const finds = async (text) => [
      (await search(member, text)).length,
      (await member.client.call('find_text_records', { text })).length,
      (await anyone.call('find_text_records', { text })).length,
    ];
    expect(await finds(PASSAGE)).toEqual([0, 0, 0]);
    await owner.allow(member.principal, 'collection:pages');
    expect(await finds(PASSAGE)).toEqual([1, 1, 0]);
    await owner.allow(member.principal, 'collection:pages', 'read', {
      filterLang: 'jmespath',
      filterExpr: 'title',
    });
    expect(await finds(PASSAGE)).toEqual([0, 0, 0]);
    expect(await member.status('GET', `/pages/${id}/refs`)).toBe(403);
    for (const principal of ['*', member.principal])
      await owner.allow(principal, 'collection:pages', 'read', { labelFilter: 'live' });
    expect(await finds(PASSAGE)).toEqual([1, 1, 1]);
    await owner.put(`/pages/${id}`, { text: OTHER });
    expect(await finds(OTHER)).toEqual([0, 0, 0]);
    expect(await member.status('GET', `/pages/${id}/refs`)).toBe(403);
  });

  it('are indexed again, with their lists and keys, by a repair', async () => {
    const { sites, site, owner } = await organisation();
    const key = await owner.key();
    await key.put('/pages/_schema', { naturalKey: 'slug' });
    const { id } = await key.put('/pages/by-key/home', { text: PASSAGE });
    const { member } = site;
    await member.node.stop();
    for (const [name] of await member.store.entries('index/publishing/list/'))
      await member.store.write(new Map([[name, undefined]]));
    expect((await member.verify()).problems).toContainEqual(
      expect.stringContaining('the index of records'),
    );
    const store = new TestStore();
    await repairStore(member.store, store, { self: member.id, mayHaveGaps: false });
    const repaired = await sites.cluster.start('a', { store });
    const api = key.at(await front(repaired));
    expect([await search(api, PASSAGE), (await api.get('/pages/by-key/home')).id]).toEqual([
      [id],
      id,
    ]);
    expect((await repaired.verify()).problems).toEqual([]);
  });
});
