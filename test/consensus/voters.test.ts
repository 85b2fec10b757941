import { expect, it } from 'vitest';
import { auditLog } from '../../consensus/index.js';
import { Cluster, MOMENT } from './cluster.js';
import { Forger, page } from './forger.js';
import { stage } from './stage.js';

it('20. lets a newcomer verify the whole log across additions and removals', () => {
  const cluster = new Cluster('ab', { others: 'cde', absent: 'e' });
  for (const change of ['add c', 'add d', 'remove a', 'say hello', 'remove b']) {
    cluster.order('c', ...change.split(' '));
  }
  cluster.settle();
  for (const id of 'abc') cluster.crash(id);
  cluster.start('e');
  cluster.settle();
  const { status, options, read } = cluster.host('e');
  expect(status).toMatchObject({ slot: 5, voters: ['c', 'd'] });
  expect([...auditLog({ ...options, read })]).toHaveLength(5);
});

it('20. judges a change by the voters before it', () => {
  const { host, forger, hear } = stage('z');
  const [add, remove] = [forger.batch(['u:add:e']), forger.batch(['u:remove:d'])];
  expect(hear(page(forger.decision('abe', add)))).toBe('forged');
  expect(hear(page(forger.decision('abce', add)))).toBe('forged');
  expect(hear(page(forger.decision('ab', remove)))).toBe('forged');
  expect(hear(page(forger.decision('abd', remove)))).toBeUndefined();
  expect(host.status.voters).toEqual([...'abc']);
});

it("21. counts a removed voter's votes for nothing from the very next slot", () => {
  const { cluster, host, forger, hear } = stage('z');
  hear(page(forger.decision('abc', forger.batch(['u:remove:d']))));
  const next = new Forger(cluster);
  const batch = next.batch(['u:remove:c']);
  hear(next.proposal('a', batch), next.vote('commit', 'a', batch));
  expect(hear(next.vote('commit', 'd', batch))).toBe('forged');
  expect(hear(page(new Forger(cluster, { epoch: 0 }).decision('abd', batch)))).toBe('forged');
  expect(host.status.slot).toBe(1);
  hear(next.vote('commit', 'c', batch));
  expect(host.status.voters).toEqual([...'ab']);
});

it('21. orders two queued changes one after the other, though disks are slow', () => {
  const cluster = new Cluster('abcd', { others: 'e' });
  cluster.flushDelay = ({ id }) => (id === 'b' ? 90 : 20);
  cluster.submit('a', 'remove', 'd');
  cluster.submit('a', 'add', 'e');
  cluster.settle();
  const { replica } = cluster.host('d');
  expect([1, 2].map((slot) => replica.decision(slot).batch.voters.join(''))).toEqual([
    'abc',
    'abce',
  ]);
});

it('23. grows from one voter to seven and shrinks to one, with restarts at each size', () => {
  const cluster = new Cluster('a', { others: 'bcdefg' });
  const status = () => cluster.host('g').status;
  const change = (verb, id) => {
    cluster.order('g', verb, id);
    cluster.settle();
    for (const host of cluster.hosts) cluster.restart(host);
    const since = cluster.now;
    cluster.order('g');
    expect(cluster.now - since).toBeLessThan(MOMENT);
  };
  for (const id of 'bcdefg') change('add', id);
  expect(status()).toMatchObject({ voters: [...'abcdefg'], primary: 'a' });
  while (status().voters.length > 1) change('remove', status().primary);
  expect(status().voters).not.toContain('a');
  change('add', 'a');
  change('remove', status().primary);
  cluster.settle();
  expect(status().voters).toEqual(['a']);
  expect(cluster.slots).toEqual(Array(7).fill(28));
});

it('23. keeps a working primary when the list changes under it', () => {
  const cluster = new Cluster('abcde', { absent: 'a' });
  cluster.order('c');
  expect(cluster.host('c').status.primary).toBe('b');
  cluster.order('c', 'remove', 'a');
  expect(cluster.host('c').status).toMatchObject({ primary: 'b', voters: [...'bcde'] });
});

it.each([[[]], [['a', 'a']], [['a'.repeat(129)]], [Array.from(Array(65).keys(), String)]])(
  'refuses rules that name no usable list of voters (%#)',
  (voters) => {
    expect(() => new Cluster('a', { genesis: { voters } })).toThrow(/1 to 64 voters/);
  },
);
