import { expect, it } from 'vitest';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { Forger, page } from './forger.js';
import { stage } from './stage.js';
import { toyRules } from './toy.js';

/** Has the test play the primary `a`: it proposes what it likes, and never votes again. */
function proposeAsA(cluster, request) {
  const forger = new Forger(cluster);
  const proposal = forger.proposal('a', forger.batch([request]));
  for (const host of cluster.running) {
    cluster.step(host, 'connect', 'a');
    cluster.inject('a', host, proposal);
  }
}

it('29. refuses an executed request from a primary or a peer, also after a restart', () => {
  const cluster = new Cluster('abcd', { others: 'e' });
  const old = cluster.order('b', 'add', 'e');
  cluster.order('b', 'remove', 'e');
  cluster.settle();
  for (let pass = 0; pass < 2; pass++) {
    const forger = new Forger(cluster);
    const { view } = cluster.host('b').status;
    for (const requests of [[old], ['u:say:x', 'u:say:x'], ['nonsense'], []]) {
      const proposal = forger.proposal('a', forger.batch(requests, view));
      expect(cluster.inject('a', 'b', proposal).fault.detail).toMatch(/invalid request/);
    }
    cluster.inject('a', 'b', { type: 'requests', requests: [old] });
    cluster.step('b', 'submit', old);
    expect(cluster.host('b').replica.holds(old)).toBe(false);
    cluster.restart('b');
  }
});

it('29. orders once a request that every replica submits, and batches those that wait', () => {
  const cluster = new Cluster('abcd');
  for (const id of 'abcd') cluster.step(id, 'submit', 'u:say:x');
  const rest = [cluster.submit('a'), cluster.submit('a'), cluster.submit('a')];
  cluster.settle();
  expect(cluster.host('d').done).toEqual(['u:say:x', ...rest]);
  expect(cluster.slots).toEqual([2, 2, 2, 2]);
});

it('30. prepares no batch whose outcome is not the one that its own rules give', () => {
  const { host, forger, hear, said, x, y } = stage('b');
  for (const lie of [{ state: y.state }, { voters: ['a'] }, { previous: y.state }]) {
    expect(hear(forger.proposal('a', { ...x, ...lie }))).toBe('forged');
    expect(hear(page(forger.decision('acd', { ...x, ...lie })))).toBe('diverged');
  }
  expect([said('prepare'), host.done]).toEqual([[], []]);
});

it('30. shows the rules one order of keys, whether or not it has restarted', () => {
  const execute = (state, requests, slot) => {
    const seen = { ...state.seen, [`k${1000 - slot}`]: 0 };
    const next = toyRules.execute(state, requests, slot);
    return { ...next, state: { ...next.state, seen, first: Object.keys(seen)[0] } };
  };
  const cluster = new Cluster('ab', { rules: { ...toyRules, execute } });
  for (let slot = 0; slot < 64; slot++) cluster.order('b');
  cluster.restart('b');
  cluster.order('b');
  cluster.settle();
  const [a, b] = cluster.running.map(({ replica }) => JSON.stringify(replica.state));
  expect(a).toBe(b);
});

it('31. gives a backup that the primary leaves out the decision, from other peers', () => {
  const cluster = new Cluster('abcd');
  cluster.network.split('abc', 'bcd');
  const request = cluster.submit('d');
  cluster.run(TIMEOUT - 1);
  expect(cluster.host('d').done).toEqual([request]);
  expect(cluster.views).toEqual([0, 0, 0, 0]);
});

it('32. forwards a request to the primary before it suspects it', () => {
  const cluster = new Cluster('abcd', { others: 'e' });
  cluster.inject('e', 'c', { type: 'requests', requests: ['u:say:x'] });
  cluster.settle();
  expect(cluster.host('a').done).toEqual(['u:say:x']);
  expect(cluster.network.sent.some(({ body }) => body.type === 'view-change')).toBe(false);
});

it('32. gets a request ordered while it lags behind', () => {
  const cluster = new Cluster('abcd', { others: 'e' });
  cluster.network.lose(({ type }, _, to) => type === 'decisions' && to === 'e');
  cluster.order('a');
  cluster.run(MOMENT);
  const request = cluster.submit('e');
  cluster.run(TIMEOUT);
  expect(cluster.host('a').done).toContain(request);
});

it.each([TIMEOUT / 10, TIMEOUT - 2 * MOMENT])(
  '32. replaces a primary that serves others every %d ms and never one requester',
  (period) => {
    const cluster = new Cluster('abcd', { absent: 'a' });
    const [since, request] = [cluster.now, cluster.submit('c')];
    while (cluster.now < since + TIMEOUT + MOMENT) {
      proposeAsA(cluster, `a:say:${cluster.now}`);
      cluster.run(period);
    }
    expect(cluster.host('c').done.indexOf(request)).toBeGreaterThan(0);
    expect(cluster.host('c').status.primary).toBe('b');
  },
);

it('32. replaces a censor that has a prepared batch in flight at each view change', () => {
  const cluster = new Cluster('abcd', { absent: 'a' });
  const request = cluster.submit('c');
  const { network } = cluster;
  network.lose(({ type, view }) => type === 'commit' && view === 0);
  proposeAsA(cluster, 'a:say:first');
  // Its next proposal reaches each backup as soon as that enters a slot.
  const courted = new Set();
  cluster.afterStep = (host) => {
    const { slot } = host.status;
    if (slot === 0 || courted.has(`${host.id}${slot}`)) return;
    courted.add(`${host.id}${slot}`);
    const forger = new Forger(cluster, { slot: slot + 1 });
    cluster.inject('a', host, forger.proposal('a', forger.batch([`a:say:${slot}`])));
  };
  cluster.run(TIMEOUT + MOMENT);
  const { replica, done } = cluster.host('c');
  expect(replica.decision(1)).toMatchObject({ batch: { view: 0 }, certificate: { view: 1 } });
  expect(done).toContain(request);
});

it('32. changes the primary at each checkpoint, though it was never late', () => {
  const cluster = new Cluster('ab');
  for (let slot = 0; slot < 63; slot++) cluster.order('a');
  expect(cluster.host('a').status.primary).toBe('a');
  cluster.order('a');
  expect(cluster.host('a').status.primary).toBe('b');
});

it('33. holds 16 requests of one author and 4,096 in all', () => {
  const { cluster, host, hear } = stage('b');
  const flood = (requestOf) =>
    hear({ type: 'requests', requests: Array.from(Array(64), requestOf) });
  flood((_, index) => `u:say:${index}`);
  expect(host.status.waiting).toBe(16);
  expect(host.replica.holds(cluster.submit('b'))).toBe(true);
  for (let round = 0; round < 70; round++) flood((_, index) => `u${round}-${index}:say:x`);
  expect(host.status.waiting).toBe(4096);
  expect(() => cluster.submit('b', 'say', 'x'.repeat(8192))).toThrow(RangeError);
});
