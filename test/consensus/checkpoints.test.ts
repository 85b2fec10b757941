import { expect, it } from 'vitest';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { page } from './forger.js';
import { genesisOf } from './toy.js';
import { canonical } from './wire.js';

const CHANGES = { 3: ['add', 'b'], 5: ['remove', 'a'], 128: ['add', 'a'], 130: ['remove', 'b'] };

/** A pruning cluster at slot 131, whose voters changed before, at and after its checkpoint. */
function prunedCluster(options = {}) {
  const cluster = new Cluster('a', { others: 'byz', absent: 'yz', prunes: true, ...options });
  const early = [];
  for (let slot = 1; slot <= 131; slot++) {
    cluster.order('a', ...(CHANGES[slot] ?? ['say', slot === 1 ? '\ufffd' : '']));
    if (slot <= 4) early.push(cluster.host('a').replica.decision(slot));
  }
  cluster.settle();
  return { cluster, early };
}

/** Starts `z`, and gives the checkpoint that it was sent and did not get. */
function lostCheckpoint(cluster) {
  cluster.network.lose(({ type }) => type === 'checkpoint');
  cluster.start('z');
  cluster.run(MOMENT);
  return cluster.network.sent.findLast(({ body }) => body.type === 'checkpoint').body;
}

/** A lone voter that prunes, whose state is so many characters long. */
function bulkyCluster(length) {
  const cluster = new Cluster('a', { prunes: true });
  for (let slot = 0; slot < 128; slot++) cluster.order('a');
  const { disk } = cluster.host('a');
  // Only its length is at issue, and building such a state slot by slot would take seconds.
  const stored = JSON.parse(disk.get('checkpoint'));
  disk.set('checkpoint', JSON.stringify({ ...stored, state: 'x'.repeat(length) }));
  return cluster;
}

it('prunes all but the last two intervals, and restarts from its checkpoint', () => {
  const { cluster } = prunedCluster();
  const kept = [...cluster.host('b').disk.keys()].filter((key) => key.startsWith('decision/'));
  expect([kept.length, kept.toSorted()[0]]).toEqual([67, 'decision/000000000065']);
  cluster.restart('b');
  expect(cluster.host('b').status).toMatchObject({ slot: 131, voters: ['a'] });
});

it('25. skips to a checkpoint across changes of voters, and can pass it on', () => {
  const { cluster } = prunedCluster();
  cluster.start('y');
  cluster.settle();
  expect(cluster.host('y').replica.decision(127)).toBeUndefined();
  cluster.restart('y');
  for (const id of 'ab') cluster.crash(id);
  cluster.start('z');
  cluster.settle();
  expect(cluster.slots).toEqual([131, 131]);
  cluster.start('a');
  cluster.order('z', 'add', 'z');
  cluster.order('z');
  expect(cluster.host('z').status).toMatchObject({ slot: 133, voters: ['a', 'z'] });
});

it('25. refuses a checkpoint whose state or line of voters is not the signed one', () => {
  const { cluster } = prunedCluster();
  const checkpoint = lostCheckpoint(cluster);
  const { handovers, decision, state } = checkpoint;
  const lies = [
    { state: canonical(genesisOf(['b'])) },
    // UTF-8 has no spelling for half a surrogate pair, and puts U+FFFD in its place.
    { state: state.replace('\ufffd', '\ud800') },
    { handovers: [] },
    { handovers: handovers.slice(1) },
    { handovers: handovers.toReversed() },
    { decision: { ...decision, slot: 192 } },
    { decision: { ...decision, certificate: { view: 0, votes: [] } } },
  ];
  for (const lie of lies) {
    expect(cluster.inject('b', 'z', { ...checkpoint, ...lie }).fault?.kind).toBe('forged');
  }
  const forLaterEpoch = { ...checkpoint, epoch: 1, handovers: handovers.slice(1) };
  expect(cluster.inject('b', 'z', forLaterEpoch).fault).toBeUndefined();
  expect(cluster.host('z').disk.size).toBe(0);
  const keeper = cluster.add('k', { prunes: false });
  cluster.start(keeper);
  expect(cluster.inject('b', keeper, checkpoint).decided).toEqual([]);
  expect(cluster.inject('b', 'z', checkpoint).decided).toMatchObject([{ result: undefined }]);
  expect(cluster.inject('b', 'z', checkpoint).decided).toEqual([]);
});

it('takes a checkpoint that it asked for before it learned of a change of voters', () => {
  const { cluster, early } = prunedCluster();
  const checkpoint = lostCheckpoint(cluster);
  cluster.inject('b', 'z', page(...early));
  expect(cluster.inject('a', 'z', checkpoint).fault).toBeUndefined();
  expect(cluster.host('z').status.slot).toBe(128);
  cluster.network.heal();
  cluster.settle();
  for (const id of 'ab') cluster.crash(id);
  cluster.start('y');
  cluster.settle();
  expect(cluster.slots).toEqual([131, 131]);
});

it.each([
  ['does not prune', false, 2 ** 20],
  ['prunes', true, 2 ** 24],
])('sends a peer that %s no checkpoint longer than it can read', (_, prunes, length) => {
  const cluster = bulkyCluster(length);
  cluster.start(cluster.add('z', { prunes }));
  cluster.run(MOMENT);
  const types = cluster.network.sent.map(({ body }) => body.type);
  expect(types).toContain('fetch');
  expect(types).not.toContain('checkpoint');
});

it('keeps every decision if it does not prune, and so waits for a peer that has them', () => {
  const cluster = new Cluster('a', { prunes: true });
  cluster.start(cluster.add('y', { prunes: false }));
  for (let slot = 0; slot < 130; slot++) cluster.order('y');
  cluster.network.split('az');
  cluster.start(cluster.add('z', { prunes: false }));
  cluster.run(2 * TIMEOUT);
  expect(cluster.host('z').status.slot).toBe(0);
  cluster.network.heal();
  cluster.settle();
  expect(cluster.host('z').replica.decision(1)).toEqual(cluster.host('y').replica.decision(1));
  expect(cluster.slots).toEqual([130, 130, 130]);
});

it('sends no checkpoint from beyond the horizon', () => {
  const { cluster } = prunedCluster({ horizonOf: (_, peer) => (peer === 'z' ? 100 : Infinity) });
  cluster.start('z');
  cluster.run(2 * TIMEOUT);
  expect(cluster.host('z').status.slot).toBe(0);
});

it('restarts from a recent state if it does not prune', () => {
  const cluster = new Cluster('a');
  for (let slot = 0; slot < 21; slot++) cluster.order('a');
  const { disk, replica } = cluster.host('a');
  expect(JSON.parse(disk.get('checkpoint')).position.slot).toBe(16);
  cluster.restart('a');
  expect(cluster.host('a').replica.state).toEqual(replica.state);
});
