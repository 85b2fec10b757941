// Ten times as many documents in one collection of the REST API.
import assert from 'node:assert/strict';
import { Dice } from '../../simulations/world/dice.js';
import { NodeProcess } from '../drivers/node-process.js';
import { RestClient } from '../drivers/rest-client.js';
import { counted, type Report } from '../harness/figure.js';
import { millisecondsOf, perSecond, timed } from '../harness/measure.js';
import { repeats, sized } from '../harness/settings.js';
import { workText } from '../inputs/prose.js';
import { compareRequests, forBoth, mapBoth, type Requests } from './comparison.js';

const COUNTS = { usual: sized(10_000), large: sized(100_000) };
const SIZES = mapBoth(COUNTS, (count) => `${counted(count)} documents`);
const PLAN = { rounds: repeats(10), batch: 20 };
const WRITERS = 32;
const PAGE_LENGTH = 50;
const PAGES = '/api/v1/pages';

interface Page {
  readonly id: string;
  readonly data: { readonly slug: string; readonly body: string };
}

export async function records(report: Report): Promise<void> {
  const contenders = await forBoth(COUNTS, async (count) => {
    const node = await new NodeProcess(`records-${count}`).start();
    const client = await RestClient.signUp(node);
    const { ms, result: ids } = await timed(() => stock(client, count));
    const what = `${counted(count)} documents: writing them, ${WRITERS} at a time`;
    report({ what, value: perSecond(count, ms), unit: '/s' });
    // A search waits for the index of shared text, and a restart empties the caches.
    await client.ask('GET', `/api/v1/_search?text=${'x'.repeat(60)}`);
    await node.stop();
    await node.start();
    return { requests: requestsOf(client, ids) };
  });
  await compareRequests(report, SIZES, contenders, PLAN);
}

function dataOf(index: number): Page['data'] {
  return { slug: `page-${index}`, body: workText(index) };
}

async function stock(client: RestClient, count: number): Promise<string[]> {
  await client.ask('PUT', `${PAGES}/_schema`, { naturalKey: 'slug' });
  const ids: string[] = [];
  let next = 0;
  const write = async (): Promise<void> => {
    for (let index = next++; index < count; index = next++) {
      ids[index] = (await client.ask<Page>('POST', PAGES, dataOf(index))).id;
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, write));
  return ids;
}

function requestsOf(client: RestClient, ids: readonly string[]): Requests {
  const dice = new Dice('records');
  const read = (pathOf: (index: number) => string) => async (): Promise<number> => {
    const index = dice.below(ids.length);
    const { ms, result } = await timed(() => client.ask<Page>('GET', pathOf(index)));
    assert.deepEqual([result.id, result.data], [ids[index], dataOf(index)]);
    return ms;
  };
  const list = (offsetOf: () => number) => (): Promise<number> =>
    millisecondsOf(async () => {
      const path = `${PAGES}?limit=${PAGE_LENGTH}&offset=${offsetOf()}`;
      const { total, items } = await client.ask<{ total: number; items: Page[] }>('GET', path);
      assert.deepEqual([total, items.length], [ids.length, PAGE_LENGTH]);
    });
  return {
    'a read by id': read((index) => `${PAGES}/${ids[index] ?? ''}`),
    'a read by key': read((index) => `${PAGES}/by-key/page-${index}`),
    'the first page of the list': list(() => 0),
    'a page at any offset': list(() => dice.below(ids.length - PAGE_LENGTH)),
  };
}
