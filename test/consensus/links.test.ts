import { expect, it } from 'vitest';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { status } from './forger.js';

const line = (ids) => (a, b) => Math.abs(ids.indexOf(a) - ids.indexOf(b)) === 1;
const sentTo = (cluster, id) =>
  cluster.network.sent.filter(({ to }) => to.id === id).map(({ body }) => body);

/** Voters may learn everything, a removed one up to its removal, and others up to `stranger`. */
const horizonWith = (stranger) => (state, peer) =>
  state.voters.includes(peer) ? Infinity : (state.removedAt[peer] ?? stranger);

it.each(['abcd', 'cadb', 'axbycd'])('decides over the line %s with no resend', (ids) => {
  const cluster = new Cluster('abcd', { others: ids.replace(/[a-d]/g, ''), isLinked: line(ids) });
  for (const id of ids) {
    cluster.submit(id);
    cluster.run(MOMENT);
  }
  expect(cluster.slots).toEqual(Array(ids.length).fill(ids.length));
  expect(cluster.hosts.map(({ wakeAt }) => wakeAt)).toEqual(Array(ids.length).fill(undefined));
});

it('changes view over a line, through a follower', () => {
  const cluster = new Cluster('abcd', { others: 'x', absent: 'a', isLinked: line('abxcd') });
  cluster.order('d');
  cluster.settle();
  expect(cluster.views).toEqual([1, 1, 1, 1]);
});

it('relays nothing, and troubles no follower with votes, when all voters are linked', () => {
  const cluster = new Cluster('abcd', { others: 'x' });
  cluster.order('a');
  cluster.settle();
  const votes = cluster.network.sent.filter(({ body }) => body.voter !== undefined);
  expect(votes.filter(({ from, to, body }) => body.voter !== from.id || to.id === 'x')).toEqual([]);
  expect(votes).toHaveLength(3 + 3 * 3 + 4 * 3);
});

it.each([0, -1, -Infinity, 0.5])('tells a stranger with a horizon of %d nothing', (horizon) => {
  const cluster = new Cluster('abcd', { horizonOf: horizonWith(horizon), isLinked: line('azbcd') });
  cluster.start(cluster.add('z'));
  cluster.order('b');
  cluster.inject('z', 'b', { type: 'fetch', slot: 0, epoch: 0, prunes: true });
  cluster.inject('z', 'b', status(1));
  cluster.order('b');
  cluster.run(TIMEOUT);
  for (const body of sentTo(cluster, 'z')) expect(body).toMatchObject({ type: 'status', slot: 0 });
  expect(cluster.slots).toEqual([0, 2, 2, 2, 0]);
});

it('tells a removed voter of its removal and no more, until it is added again', () => {
  const cluster = new Cluster('abcd', { absent: 'd', horizonOf: horizonWith(0) });
  cluster.order('a', 'remove', 'd');
  const secret = cluster.order('a');
  cluster.start('d');
  cluster.order('a');
  cluster.settle();
  expect(cluster.slots).toEqual([3, 3, 3, 1]);
  expect(JSON.stringify(sentTo(cluster, 'd'))).not.toContain(secret);
  cluster.order('a', 'add', 'd');
  cluster.settle();
  expect(cluster.slots).toEqual([4, 4, 4, 4]);
});

it('catches up from a voter that it does not know of yet', () => {
  const cluster = new Cluster('abcd', { others: 'e', absent: 'd', horizonOf: horizonWith(0) });
  cluster.order('a', 'add', 'e');
  cluster.settle();
  for (const id of 'abc') cluster.crash(id);
  cluster.start('d');
  cluster.settle();
  expect(cluster.slots).toEqual([1, 1]);
});

it('shows no request to a stranger that claims to be ahead', () => {
  const cluster = new Cluster('abcd', { others: 'z', absent: 'cdz', horizonOf: horizonWith(0) });
  cluster.step('b', 'connect', 'z');
  cluster.inject('z', 'b', status(9));
  cluster.submit('b');
  cluster.run(TIMEOUT);
  const types = new Set(sentTo(cluster, 'z').map(({ type }) => type));
  expect(types).toEqual(new Set(['status', 'fetch']));
});
