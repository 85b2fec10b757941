import { expect, it } from 'vitest';
import { Cluster, MOMENT } from './cluster.js';
import { Forger, page, status } from './forger.js';
import { stage } from './stage.js';
import { hashKeys, toyRules } from './toy.js';

it('33. calls what it cannot read malformed, and changes nothing', () => {
  const { cluster, host, forger, x } = stage('b');
  const vote = forger.vote('commit', 'a', x);
  const unreadable = [
    ...['', 'null', '[]', '{"type":"constructor"}', '['.repeat(100_000), ' '.repeat(2 ** 20 + 1)],
    { ...vote, type: 'pre-prepare' },
    ...[-1, 0.5, 2 ** 53, '0', null].map((view) => ({ ...vote, view })),
    { ...vote, digest: '' },
    { ...vote, voter: 3 },
    { type: 'requests', requests: Array(65).fill('u:say:x') },
    { type: 'requests', requests: [`u:say:${'\n'.repeat(4096)}`] },
    page(...Array(65).fill(forger.decision('acd', x))),
  ];
  for (const message of unreadable) {
    const effects = cluster.inject('a', 'b', message);
    expect(effects).toMatchObject({ fault: { kind: 'malformed' }, sends: [], wakeAt: undefined });
  }
  expect(host.disk.size).toBe(0);
});

it('33. keeps nothing of later slots or unconnected peers, and one vote of a kind a voter', () => {
  const { cluster, host, forger, greet, hear, x } = stage('b');
  cluster.inject('z', 'b', page(forger.decision('acd', x)));
  for (let far = 2; far < 200; far++) {
    const later = new Forger(cluster, { slot: far });
    hear(later.proposal('a', x), later.vote('commit', 'c', x), page(later.decision('acd', x)));
    hear(forger.vote('commit', 'c', x, far), forger.viewChange('c', far));
  }
  cluster.network.sent = [];
  greet();
  const held = cluster.network.sent.filter(({ body }) => body.voter !== undefined);
  expect(held.map(({ body }) => `${body.type} ${body.view}`)).toEqual([
    'view-change 199',
    'commit 199',
  ]);
  expect([host.disk.size, host.faults, host.wakeAt]).toEqual([0, [], undefined]);
});

it('33. changes nothing when all that was ever sent is replayed', () => {
  const cluster = new Cluster('abcd', { absent: 'a' });
  cluster.order('b');
  cluster.order('c', 'remove', 'a');
  cluster.settle();
  const facts = () =>
    cluster.running.map(({ disk, status, faults }) => [[...disk], status, faults]);
  const before = structuredClone(facts());
  for (const { from, to, text } of [...cluster.network.sent].reverse()) {
    cluster.inject(from.id, to, text);
  }
  cluster.settle();
  expect(facts()).toEqual(before);
});

it('33. treats a request on which the rules throw as refused', () => {
  const authorOf = (state, request) => toyRules.authorOf(state, decodeURI(request));
  const { host, forger, hear } = stage('b', 'abcd', { rules: { ...toyRules, authorOf } });
  expect(hear({ type: 'requests', requests: ['u:say:%', 'u:say:x'] })).toBeUndefined();
  expect(host.status.waiting).toBe(1);
  expect(hear(forger.proposal('a', forger.batch(['u:say:%'])))).toBe('forged');
});

it('33. does not hang on a change of voters in the highest view that there is', () => {
  const { host, forger, hear } = stage('z', 'ab');
  const batch = forger.batch(['u:add:c', 'u:add:d'], Number.MAX_SAFE_INTEGER);
  hear(page(forger.decision('ab', batch)));
  expect(host.status.slot).toBe(1);
});

it('33. reads the longest proposal and page that an honest replica can send', () => {
  const wide = (text, length) => text.padEnd(length, '\u0001');
  const ids = Array.from(Array(64).keys(), (index) => wide(String(index), 128));
  const keysOf = (id) => {
    const { sign, verify } = hashKeys(id);
    return {
      id,
      sign: (statement) => wide(sign(statement), 256),
      verify: (signer, statement, signature) => verify(signer, statement, signature.slice(0, 28)),
    };
  };
  const { cluster, host, forger, hear } = stage('z', ids, { keysOf });
  const requests = ids.map((_, index) => `u${index}:say:`.padEnd(8190, 'x'));
  const batch = forger.batch(requests);
  const proof = forger.certificate('prepare', ids, batch);
  const proposal = forger.proposal(ids[1], batch, 1, forger.newView(ids, 1, {}, proof));
  expect(hear(proposal)).toBeUndefined();
  const decision = { ...forger.decision(ids, batch), batch: { ...batch, voters: ids } };
  expect(JSON.stringify(page(decision)).length + 2 ** 18).toBeLessThan(2 ** 20);
  hear(page(forger.decision(ids, batch)), status(1));
  cluster.run(MOMENT);
  expect(host.done).toEqual(requests);
});
