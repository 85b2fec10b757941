import { expect, it } from 'vitest';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { page, status } from './forger.js';
import { stage } from './stage.js';

function ordersOf(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((first) =>
    ordersOf(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
  );
}

it('25. believes no number of peers about a slot, a view or a state', () => {
  const { cluster, host, forger, x } = stage('d');
  const before = host.status;
  for (const id of 'abc') {
    cluster.inject(id, 'd', status(1000));
    cluster.inject(id, 'd', page(forger.decision(id, x)));
    cluster.inject(id, 'd', page({ ...forger.decision('abc', x), batch: { ...x, view: 7 } }));
  }
  cluster.run(5 * TIMEOUT);
  expect(host.faults).toEqual(Array(6).fill('forged'));
  expect({ ...host.status, peers: before.peers }).toEqual(before);
});

it('25. keeps the decisions of a page that come before a forged one', () => {
  const { host, forger, hear, x, y } = stage('d');
  expect(hear(page(forger.decision('abc', x), { ...forger.decision('abc', y), slot: 2 }))).toBe(
    'forged',
  );
  expect(host.done).toEqual(x.requests);
});

it('25. waits only once for a peer that claims to be ahead and sends nothing', () => {
  const cluster = new Cluster('a', { others: 'yz', absent: 'yz' });
  for (let slot = 0; slot < 200; slot++) cluster.order('a');
  cluster.crash('a');
  cluster.start('z');
  cluster.step('z', 'connect', 'y');
  cluster.inject('y', 'z', status(1e9));
  cluster.start('a');
  cluster.run(TIMEOUT / 4 + MOMENT);
  expect(cluster.slots).toEqual([200, 200]);
});

it('26. applies a slot once, by votes, a new view and catch-up in every order', () => {
  for (const order of ordersOf(['votes', 'newView', 'page'])) {
    const { host, forger, hear, x } = stage('d');
    const commits = (view) => [...'abc'].map((voter) => forger.vote('commit', voter, x, view));
    const newView = forger.newView('abc', 1, { a: 0 }, forger.certificate('prepare', 'abc', x));
    const ways = {
      votes: [forger.proposal('a', x), ...commits(0)],
      newView: [forger.proposal('b', x, 1, newView), ...commits(1)],
      page: [page(forger.decision('abc', x, 2))],
    };
    for (const way of order) {
      hear(...ways[way]);
      expect(host.done).toEqual(x.requests);
      expect(host.status).toMatchObject({ slot: 1, view: 0 });
    }
    expect(host.faults).toEqual([]);
  }
});

it('27. learns the last decision in an idle cluster, with no new connection', () => {
  const cluster = new Cluster('abcd');
  cluster.network.split('abc');
  cluster.order('a');
  cluster.run(30 * TIMEOUT);
  cluster.network.heal();
  cluster.settle(3 * TIMEOUT);
  expect(cluster.slots).toEqual([1, 1, 1, 1]);
});

it('27. catches up while it is alone in a view change', () => {
  const cluster = new Cluster('abcd');
  cluster.network.split('abc');
  const request = cluster.submit('d');
  cluster.order('a');
  cluster.run(2 * TIMEOUT);
  expect(cluster.views).toEqual([0, 0, 0, 1]);
  cluster.network.heal();
  cluster.settle();
  expect(cluster.host('d').done).toContain(request);
  expect(cluster.views).toEqual([0, 0, 0, 0]);
});

it('27. fetches nothing when it is level, and then falls silent', () => {
  const cluster = new Cluster('abcd', { others: 'e' });
  cluster.order('e');
  cluster.settle();
  cluster.network.sent = [];
  cluster.restart('d');
  cluster.run(MOMENT);
  expect(new Set(cluster.network.sent.map(({ body }) => body.type))).toEqual(new Set(['status']));
  for (const host of cluster.hosts) {
    expect(cluster.step(host, 'tick')).toMatchObject({ sends: [], wakeAt: undefined });
  }
});

it('27. fetches at once, though its last fetch was overtaken by votes', () => {
  const { cluster, forger, hear, x } = stage('d');
  hear(status(1), forger.proposal('a', x));
  hear(...[...'abc'].map((voter) => forger.vote('commit', voter, x)));
  hear(page(forger.decision('abc', x)));
  const { sends } = cluster.inject('b', 'd', status(2));
  expect(sends.map(({ message }) => JSON.parse(message))).toMatchObject([
    { type: 'fetch', slot: 1 },
  ]);
});

it('28. needs no view change when any one message is lost', () => {
  let lost = 0;
  for (let count = Infinity; lost < count; lost++) {
    const cluster = new Cluster('abcd', { others: 'e', absent: 'bcde' });
    count = 0;
    cluster.network.lose(() => count++ === lost);
    for (const id of 'bce') cluster.start(id);
    cluster.submit('e');
    cluster.settle();
    expect([cluster.slots, cluster.views]).toEqual([Array(4).fill(1), Array(4).fill(0)]);
    expect(cluster.network.sent.some(({ body }) => body.type === 'view-change')).toBe(false);
  }
  expect(lost).toBeGreaterThan(40);
});

it('28. decides whatever order the messages of a slot come in', () => {
  for (const order of ordersOf([0, 1, 2, 3])) {
    const { host, forger, hear, x } = stage('b');
    const commits = [...'ac'].map((voter) => forger.vote('commit', voter, x));
    const messages = [forger.proposal('a', x), forger.vote('prepare', 'c', x), ...commits];
    hear(...order.map((index) => messages[index]));
    expect(host.done).toEqual(x.requests);
  }
});
