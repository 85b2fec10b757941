import { expect, it } from 'vitest';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { Forger } from './forger.js';
import { stage } from './stage.js';
import { digestOf } from './wire.js';

const isCatchUp = ({ type }) => type === 'decisions';
const commitsIn = (cluster, view) =>
  cluster.network.sent.filter(({ body }) => body.type === 'commit' && body.view === view);

/** In view 0, only `a` prepares a request that only it and `b` and `c` have seen. */
function prepareAtA(cluster) {
  cluster.network.lose(({ type }, _, to) => to === 'd' || (type === 'prepare' && to !== 'a'));
  const request = cluster.submit('a');
  cluster.run(MOMENT);
  expect(new Set(commitsIn(cluster, 0).map(({ from }) => from.id))).toEqual(new Set('a'));
  return request;
}

it('7. carries a batch that only one replica decided into the next view', () => {
  const cluster = new Cluster('abcd');
  cluster.network.lose((body, _, to) => isCatchUp(body) || (body.type === 'commit' && to !== 'a'));
  const x = cluster.order('a');
  cluster.crash('a');
  const y = cluster.submit('b');
  cluster.run(MOMENT);
  expect(cluster.slots).toEqual([0, 0, 0]);
  cluster.network.lose((body) => body.type === 'commit' && body.slot === 1 && body.view === 0);
  cluster.settle();
  const { batch, certificate } = cluster.host('d').replica.decision(1);
  expect([batch.requests, batch.view, certificate.view]).toEqual([[x], 0, 1]);
  expect(cluster.host('d').done).toEqual([x, y]);
});

it.each(['bd', 'db'])('7. proposes the later of two prepared batches, heard from %s', (order) => {
  const { forger, hear, said, x } = stage('c');
  const y = forger.batch(['u:say:y'], 1);
  const prepared = { b: forger.prepared('abd', x), d: forger.prepared('abd', y) };
  hear(...[...order].map((voter) => forger.viewChange(voter, 2, prepared[voter])));
  expect(said('pre-prepare')).toMatchObject([{ view: 2, batch: y }]);
});

it('8. prepares in a new view only what a quorum of changes to that view allows', () => {
  const { host, forger, hear, said, x } = stage('d');
  const [y, fresh] = [forger.batch(['u:say:y'], 1), forger.batch(['u:say:z'], 2)];
  const proofOf = (batch, view) => forger.certificate('prepare', 'abc', batch, view);
  const claimed = (certificate) => forger.newView('abc', 2, { a: 0, b: 1 }, certificate);
  const denied = claimed(null).claims.map((claim) => ({ ...claim, preparedView: null }));
  const bad = [
    [fresh, null],
    [fresh, claimed(null)],
    [fresh, claimed(proofOf(y))],
    [fresh, { claims: denied, certificate: null }],
    [fresh, claimed(proofOf(fresh, 2))],
    [x, claimed(proofOf(x))],
    [x, forger.newView('abc', 2)],
    [fresh, forger.newView('abc', 1)],
    [fresh, forger.newView('ac', 2)],
    [fresh, forger.newView('acc', 2)],
    [fresh, forger.newView('acz', 2)],
  ];
  for (const [batch, newView] of bad) {
    expect(hear(forger.proposal('c', batch, 2, newView))).toBe('forged');
  }
  expect(host.status.view).toBe(0);
  hear(forger.proposal('c', y, 2, claimed(proofOf(y))));
  expect(said('prepare')).toMatchObject([{ view: 2, digest: digestOf(y) }]);
});

it('9. lets no false certificate outrank a true one', () => {
  const { forger, hear, said, x, y } = stage('c');
  hear(forger.viewChange('a', 2, forger.prepared('abd', x)));
  const lies = [
    forger.prepared('b', y, 1),
    { ...forger.prepared('abd', x, 1), batch: y },
    forger.prepared('abd', y, 2),
  ];
  for (const lie of lies) expect(hear(forger.viewChange('b', 2, lie))).toBe('forged');
  hear(forger.viewChange('d', 2));
  expect(said('pre-prepare')).toMatchObject([{ view: 2, batch: x }]);
});

it.each([false, true])('10. casts no vote in a view that it left (restart: %s)', (restarts) => {
  const { cluster, host, forger, greet, hear, said, x } = stage('c');
  hear(forger.proposal('a', x));
  cluster.run(TIMEOUT);
  expect(said('view-change')).toMatchObject([{ view: 1, prepared: null }]);
  if (restarts) {
    cluster.restart('c');
    greet();
  }
  hear(forger.vote('prepare', 'b', x), forger.vote('prepare', 'd', x));
  expect(said('commit')).toEqual([]);
  hear(...[...'abd'].map((voter) => forger.vote('commit', voter, x)));
  expect(host.status.slot).toBe(1);
});

it('11. decides after two replicas prepared different batches and a third stopped', () => {
  const cluster = new Cluster('abcd');
  prepareAtA(cluster);
  cluster.network.lose(({ type, view }, from, to) => {
    return from === 'a' || to === 'a' || (type === 'prepare' && (view === 0 || to !== 'b'));
  });
  cluster.submit('d');
  cluster.runUntil(() => commitsIn(cluster, 1).length > 0);
  const [[first], [second]] = [commitsIn(cluster, 0), commitsIn(cluster, 1)];
  expect(second.body.digest).not.toBe(first.body.digest);
  cluster.crash('d');
  cluster.network.heal();
  cluster.settle();
  expect(digestOf(cluster.host('a').replica.decision(1).batch)).toBe(second.body.digest);
});

it('12. keeps its view whatever one voter asks for', () => {
  const cluster = new Cluster('abcd');
  cluster.host('b').isHonest = false;
  cluster.network.split('acd');
  for (const view of [1, 5, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER - 2]) {
    const forger = new Forger(cluster);
    const batch = forger.batch(['u:say:x'], view);
    for (const id of 'acd') {
      cluster.inject('b', id, forger.viewChange('b', view));
      cluster.inject('b', id, forger.proposal('b', batch, view, forger.newView('b', view)));
    }
    cluster.run(3 * TIMEOUT);
    expect(cluster.views).toEqual([0, 0, 0, 0]);
    cluster.order('c');
    cluster.run(MOMENT);
  }
  expect(cluster.slots).toEqual([4, 0, 4, 4]);
});

it('12. joins the highest view that more than f voters have reached', () => {
  const { host, forger, hear } = stage('c');
  hear(forger.viewChange('a', 900));
  expect(host.status.view).toBe(0);
  hear(forger.viewChange('b', 3));
  expect(host.status.view).toBe(3);
});

it('13. decides within a few timeouts after a day with no quorum', () => {
  const cluster = new Cluster('abcd');
  cluster.crash('a');
  cluster.crash('b');
  const request = cluster.submit('c');
  cluster.run(2 * TIMEOUT);
  // A day of resends in full would only repeat the same step.
  for (let hour = 0; hour < 24; hour++) {
    cluster.now += 3_600_000;
    cluster.run(4 * TIMEOUT);
  }
  expect(cluster.views).toEqual([1, 1]);
  cluster.start('a');
  cluster.runUntil(() => cluster.host('a').done.includes(request), 3 * TIMEOUT);
  expect(cluster.host('a').replica.decision(1).certificate.view).toBe(2);
});

it('14. never shortens its timeout, nor speeds up its messages, over 100 failed views', () => {
  const cluster = new Cluster('ab');
  cluster.network.lose(({ type }) => type === 'pre-prepare');
  cluster.submit('a');
  const waits = [];
  for (let view = 1; view <= 100; view++) {
    const since = cluster.now;
    cluster.network.sent = [];
    cluster.runUntil(() => cluster.host('a').status.view === view, 40 * TIMEOUT);
    waits.push(Math.round((cluster.now - since) / TIMEOUT));
    expect(cluster.network.sent.length / waits.at(-1)).toBeLessThan(30);
  }
  expect(waits).toEqual([1, 2, 4, 8, 16, ...Array(95).fill(32)]);
  cluster.network.heal();
  cluster.settle(40 * TIMEOUT);
  expect(cluster.slots).toEqual([1, 1]);
});

it.each([0, NaN, 2 ** 26])(
  '14. refuses a timeout of %d, which no timer could keep',
  (timeoutMs) => {
    expect(() => new Cluster('a', { timeoutMs })).toThrow(RangeError);
  },
);

it("15. ignores a slot's timeout once the slot is decided", () => {
  const { cluster, host, forger, greet, hear, said, x } = stage('b');
  hear(forger.proposal('a', x), forger.vote('prepare', 'c', x), forger.vote('commit', 'a', x));
  cluster.run(TIMEOUT - 1);
  hear(forger.vote('commit', 'c', x));
  greet();
  cluster.submit('b');
  cluster.run(1);
  cluster.step('b', 'tick');
  expect(host.status).toMatchObject({ slot: 1, view: 0 });
  expect(said('view-change')).toEqual([]);
  cluster.run(TIMEOUT);
  expect(said('view-change')).toMatchObject([{ slot: 2, view: 1 }]);
});
