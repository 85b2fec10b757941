import { beforeAll, describe, expect, it } from 'vitest';
import { nameChange } from '../../src/ledger/change.js';
import { nameChangeRun } from '../../src/ledger/change-run.js';
import { GrandMap } from '../../src/ledger/grand-map.js';
import { decodePack } from '../../src/ledger/pack.js';
import { decodeSegment, encodeSegment } from '../../src/ledger/segment.js';
import { verifyStore } from '../../src/node/verify.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { Cluster } from '../support/cluster.js';
import { packOf } from '../support/forger.js';

let sound;

beforeAll(async () => {
  const cluster = new Cluster();
  const [a, b] = await cluster.line('a', 'b');
  for (let round = 0; round < 3; round++) {
    const id = a.create('long '.repeat(120_000));
    if (round === 0) a.node.hypertext.links.create(1, { origin: id, destination: id }, {});
    await cluster.run();
    b.patch(id, [0, 4, 'short']);
    await cluster.run();
    a.patch(id, [0, 0, 'very ']);
    await cluster.run();
  }
  sound = a.store;
});

/** What `verify` finds once the first or last value under a prefix has been changed. */
async function problemsAfter(prefix, position, damage) {
  const store = await sound.copy();
  const [key, value] = [...(await store.entries(prefix))].at(position);
  await store.write(new Map([[key, damage(value)]]));
  return (await verifyStore(store, new MemoryStore())).problems;
}

const remove = () => undefined;
const flipLast = (value) => value.map((byte, at) => (at === value.length - 1 ? byte ^ 1 : byte));
const rewritten = (change) => nameChange({ ...change, body: flipLast(change.body) });

function rewritePack(value) {
  const [first, ...rest] = decodePack(value, new GrandMap(sound).get).blocks;
  return packOf({ ...first, changes: first.changes.map(rewritten) }, ...rest);
}

function rewriteSegment(value) {
  const { changes, carriers } = decodeSegment(value);
  return encodeSegment(nameChangeRun(changes).map(rewritten), carriers);
}

describe('verify', () => {
  it('passes a sound store, counts what it holds, and changes nothing', async () => {
    const before = sound.writeCount;
    const found = await verifyStore(sound, new MemoryStore());
    expect(found).toEqual({ blocks: 10, changes: 10, works: 3, decisions: 3, problems: [] });
    expect(sound.writeCount).toBe(before);
  });

  it.each([
    [
      'a rewritten block',
      'ledger/pack/',
      0,
      rewritePack,
      /^ledger\/pack\/0+: block 0 of node \w+ is not what/,
    ],
    [
      'a wrong signature',
      'ledger/tail/',
      -1,
      flipLast,
      /^ledger\/tail\/0+1: block .* not what that node signed/,
    ],
    [
      'a truncated pack',
      'ledger/pack/',
      1,
      (value) => value.slice(0, 99),
      /^ledger\/pack\/0+1: a pack cannot be read/,
    ],
    ['a missing pack', 'ledger/pack/', 1, remove, /^ledger\/pack\/0+1 is missing/],
    [
      'a missing last block',
      'ledger/tail/',
      -1,
      remove,
      /^the index of work \d+: .* its entry in the list/,
    ],
    ['a missing chunk', 'ledger/chunk/', 0, remove, /^ledger\/pack\/0+: chunk \w+ is missing/],
    ['a rewritten chunk', 'ledger/chunk/', 0, flipLast, /^ledger\/pack\/0+: /],
    ['a missing layout', 'index/text/layout/', 0, remove, /^the shared text of work \d+/],
    ['a rewritten tile', 'index/text/tile/', 0, flipLast, /^the shared text of work \d+/],
    ['lost fingerprints', 'index/text/fingerprints/', 0, remove, /shared text: .* fingerprints/],
    ['a wrong holder', 'index/text/holders/', 0, flipLast, /shared text: .* who holds/],
    ['a link that is not filed', 'index/filed/link/', 0, remove, /^the index of links/],
    ['a missing summary', 'index/ledger/summary', 0, remove, /^the block index/],
    ['a wrong branch', 'index/ledger/branch/', 0, flipLast, /^the block index/],
    ['a wrong part', 'index/ledger/part/', 0, flipLast, /^the block index/],
    ['a wrong outline', 'index/ledger/outline/', 1, flipLast, /^the block index/],
    [
      'a wrong title',
      'index/work/',
      0,
      flipLast,
      /^the index of work \d+: .* its entry in the list/,
    ],
    ['a work missing from the list', 'index/work/', 0, remove, /^the index of work \d+/],
    ['a wrong count', 'index/work-count', 0, flipLast, /^the list of works: .* its count/],
    ['a missing revision', 'index/subject/', -1, remove, /^the index of work \d+: .* 2 of its 3/],
    [
      'a rewritten revision',
      'index/subject/',
      -1,
      rewriteSegment,
      /^the index of work \d+: .* revision 2/,
    ],
  ])('names %s', async (_, prefix, position, damage, expected) => {
    expect((await problemsAfter(prefix, position, damage))[0]).toMatch(expected);
  });

  it('names a log that goes on past its last revision', async () => {
    const store = await sound.copy();
    const [key, segment] = [...(await store.entries('index/subject/'))].at(-1);
    await store.write(new Map([[key.replace(/2$/, '3'), segment]]));
    const { problems } = await verifyStore(store, new MemoryStore());
    expect(problems).toEqual([expect.stringMatching(/the end of its log/)]);
  });

  it('names a listed work that the ledger does not hold', async () => {
    const store = await sound.copy();
    const [entry] = (await store.entries('index/work/')).values();
    await store.write(new Map([['index/work/00000000001000', entry]]));
    const { problems } = await verifyStore(store, new MemoryStore());
    expect(problems).toEqual(['work 4096 is not in the ledger']);
  });
});
