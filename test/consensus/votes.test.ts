import { expect, it } from 'vitest';
import { ed25519Keys, faultsTolerated, quorumOf } from '../../consensus/index.js';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { Forger, page } from './forger.js';
import { stage } from './stage.js';
import { genesisOf } from './toy.js';
import { digestOf, originOf } from './wire.js';

const keysFrom = (byte) => ed25519Keys(new Uint8Array(32).fill(byte));

it('1. makes any two quorums share an honest voter, and needs no liar for one', () => {
  for (let n = 1; n <= 1000; n++) {
    const [f, q] = [faultsTolerated(n), quorumOf(n)];
    expect([3 * f < n, 3 * (f + 1) >= n, 2 * q - n > f, q <= n - f]).not.toContain(false);
    expect(q).toBe(Math.ceil((2 * n) / 3));
  }
});

it('1. decides nothing in either half of six voters', () => {
  const cluster = new Cluster('abcdef');
  cluster.network.split('abc', 'def');
  const requests = [cluster.submit('a'), cluster.submit('d')];
  cluster.run(20 * TIMEOUT);
  expect(cluster.slots).toEqual([0, 0, 0, 0, 0, 0]);
  cluster.network.heal();
  cluster.settle();
  expect(cluster.host('f').done.toSorted()).toEqual(requests);
});

it('2. counts a voter once, and neither an outsider nor a vote under a borrowed name', () => {
  const { host, forger, hear, x } = stage('b');
  const commit = (voter) => forger.vote('commit', voter, x);
  hear(forger.proposal('a', x), commit('a'), commit('c'), commit('c'), commit('c'));
  expect(hear(commit('z'))).toBe('forged');
  expect(hear({ ...commit('c'), voter: 'd' })).toBe('forged');
  expect(hear(page(forger.decision('acc', x)))).toBe('forged');
  expect(host.status.slot).toBe(0);
  hear(commit('d'));
  expect(host.status.slot).toBe(1);
});

it('2. orders requests under Ed25519 keys, and refuses a signature by another key', () => {
  const keys = [1, 2, 3, 4].map(keysFrom);
  const ids = keys.map(({ id }) => id);
  const cluster = new Cluster(ids, { keysOf: (id) => keys[ids.indexOf(id)] });
  cluster.order(ids[2]);
  cluster.crash(ids[0]);
  cluster.order(ids[2]);
  cluster.settle();
  expect(cluster.slots).toEqual([2, 2, 2]);
  const forger = new Forger(cluster);
  const vote = forger.vote('commit', ids[2], forger.batch(['u:say:x'], 1));
  expect(cluster.inject(ids[2], ids[1], { ...vote, voter: ids[3] }).fault.kind).toBe('forged');
  expect(cluster.inject(ids[2], ids[1], vote).fault).toBeUndefined();
});

it('2. gives an Ed25519 key one id, and a signature one spelling', () => {
  const { id, sign, verify } = keysFrom(1);
  const signature = sign('yes');
  expect(verify(id, 'yes', signature)).toBe(true);
  expect(verify(id, 'no', signature)).toBe(false);
  for (const alias of [id.toUpperCase(), `${id}zz`, `${id}00`, id.slice(2), '']) {
    expect(verify(alias, 'yes', signature), alias).toBe(false);
  }
  for (const alias of [`${signature}\n`, signature.slice(0, -2), '']) {
    expect(verify(id, 'yes', alias), alias).toBe(false);
  }
  expect(() => ed25519Keys(new Uint8Array(31))).toThrow(RangeError);
});

it("3. counts the primary's proposal and its prepare as one vote", () => {
  const { forger, hear, said, x } = stage('b');
  hear(forger.vote('prepare', 'a', x), forger.proposal('a', x), forger.vote('prepare', 'a', x));
  expect([said('prepare').length, said('commit').length]).toEqual([1, 0]);
  hear(forger.vote('prepare', 'c', x));
  expect(said('commit')).toHaveLength(1);
});

it('4. matches votes on slot, view and digest together', () => {
  const { cluster, forger, hear, said, x, y } = stage('b', 'abcdefg');
  const next = new Forger(cluster, { slot: 2 });
  hear(next.proposal('a', y), forger.proposal('a', x), forger.proposal('a', y));
  expect(said('prepare')).toMatchObject([{ slot: 1, digest: digestOf(x) }]);
  hear(forger.vote('prepare', 'c', x), forger.vote('prepare', 'd', x));
  hear(next.vote('prepare', 'e', x), forger.vote('prepare', 'f', x, 1));
  hear(forger.vote('prepare', 'g', y));
  expect(said('commit')).toEqual([]);
  hear(forger.vote('prepare', 'e', x));
  expect(said('commit')).toHaveLength(1);
});

it('4. takes the digest from the batch itself, and a proposal only from the primary', () => {
  const { forger, hear, said, x, y } = stage('b');
  expect(hear({ ...forger.proposal('a', x), batch: y })).toBe('forged');
  expect(hear(forger.proposal('c', x))).toBe('forged');
  expect(said('prepare')).toEqual([]);
});

it('5. counts a signature in no other log, epoch, slot, phase, view or batch', () => {
  const { cluster, host, forger, hear, x, y } = stage('b');
  hear(forger.proposal('a', x), forger.vote('commit', 'a', x), forger.vote('commit', 'c', x));
  const elsewhere = (changes) => new Forger(cluster, changes).vote('commit', 'd', x);
  const vote = forger.vote('commit', 'd', x);
  const replays = [
    elsewhere({ origin: originOf('another', cluster.options.genesis) }),
    elsewhere({ epoch: 1 }),
    elsewhere({ slot: 2 }),
    forger.vote('prepare', 'd', x),
    forger.vote('commit', 'd', x, 1),
    forger.vote('commit', 'd', y),
  ];
  for (const { signature } of replays) expect(hear({ ...vote, signature })).toBe('forged');
  expect(host.status.slot).toBe(0);
  hear(vote);
  expect(host.status.slot).toBe(1);
});

it.each([
  ['another name', { name: 'another' }],
  ['the same name and another genesis', { genesis: genesisOf([...'abcd'], 2) }],
])('5. refuses the votes that the same keys cast in a log with %s', (_, options) => {
  const other = new Cluster('abcd', { absent: 'a', ...options });
  other.order('b');
  other.run(MOMENT);
  const signed = other.network.sent.filter(({ body }) => body.signature !== undefined);
  expect(new Set(signed.map(({ body }) => body.type)).size).toBe(4);
  const { host, hear } = stage('a');
  for (const { text } of signed) expect(hear(text)).toBe('forged');
  expect(host.status).toMatchObject({ slot: 0, view: 0 });
});

it('6. takes a certificate only if every vote in it is for this batch, view and slot', () => {
  const { cluster, host, forger, hear, x, y } = stage('e');
  const good = forger.decision('abc', x);
  const [a, b] = good.certificate.votes;
  const withVotes = (...votes) => ({ ...good, certificate: { view: 0, votes } });
  const bad = [
    { ...forger.decision('abc', y), batch: x },
    { ...good, certificate: forger.certificate('prepare', 'abc', x) },
    withVotes(a, b),
    withVotes(a, b, new Forger(cluster, { slot: 2 }).vote('commit', 'c', x)),
    withVotes(a, b, forger.vote('commit', 'c', x, 1)),
    withVotes(...good.certificate.votes, { voter: 'd', signature: 'junk' }),
  ];
  for (const decision of bad) expect(hear(page(decision))).toBe('forged');
  expect(host.disk.size).toBe(0);
  hear(page(good));
  expect(host.replica.decision(1)).toEqual(good);
});
