import { expect, it } from 'vitest';
import { auditLog } from '../../consensus/index.js';
import { Cluster, MOMENT, TIMEOUT } from './cluster.js';
import { Host } from './host.js';
import { stage } from './stage.js';
import { toyRules } from './toy.js';

const keyOf = (slot) => `decision/${String(slot).padStart(12, '0')}`;

/** A lone voter's host, after so many slots. */
function loneLog(slots) {
  const cluster = new Cluster('a');
  for (let slot = 0; slot < slots; slot++) cluster.order('a');
  return cluster.host('a');
}

const stored = loneLog(67);

function copyOf({ options, disk }) {
  const host = new Host({ ...options });
  host.disk = new Map(disk);
  return host;
}

function edit(disk, key, change) {
  const value = JSON.parse(disk.get(key));
  change(value);
  disk.set(key, JSON.stringify(value));
}

/** A slot that needs a view change, with a crash at one of its steps that write. */
function crashAtWrite(count, isFlushed) {
  // Every one of the three that run is needed for a quorum.
  const cluster = new Cluster('abcd', { absent: 'c' });
  cluster.flushDelay = () => 0.5;
  cluster.network.lose(({ type, view }) => type === 'commit' && view === 0);
  let writes = 0;
  cluster.afterStep = (host) => {
    if (host.unflushed.at(-1)?.writes.size > 0 && ++writes === count) {
      if (isFlushed) host.flush();
      cluster.restart(host);
      // Something else to propose, if it has forgotten what it proposed.
      cluster.submit(host);
    }
  };
  const request = cluster.submit('d');
  cluster.settle();
  return { cluster, request, hasCrashed: writes >= count };
}

it.each([false, true])('16. keeps its word after a crash at any write (flushed: %s)', (flushed) => {
  let count = 1;
  for (; ; count++) {
    const { cluster, request, hasCrashed } = crashAtWrite(count, flushed);
    if (!hasCrashed) break;
    expect(new Set(cluster.slots).size).toBe(1);
    expect(cluster.host('a').done).toContain(request);
  }
  expect(count).toBeGreaterThan(15);
});

it('16. remembers what it prepared, and the proof, across a restart', () => {
  const { cluster, forger, greet, hear, said, x, y } = stage('c');
  hear(forger.proposal('a', x), forger.vote('prepare', 'b', x));
  cluster.restart('c');
  greet();
  hear(forger.proposal('a', y));
  cluster.run(TIMEOUT);
  expect(said('prepare')).toHaveLength(1);
  expect(said('view-change')).toMatchObject([{ prepared: { batch: x } }]);
});

it.each(['pre-prepare', 'prepare', 'commit', 'view-change'])(
  '17. finishes a slot after all crash with a %s flushed and not sent',
  (lost) => {
    const cluster = new Cluster('abcd');
    const isStalled = lost === 'view-change';
    cluster.network.lose(({ type }) => type === lost || (isStalled && type === 'commit'));
    const request = cluster.submit('a');
    cluster.run(isStalled ? TIMEOUT + MOMENT : MOMENT);
    expect(cluster.slots).toEqual([0, 0, 0, 0]);
    for (const id of 'abcd') cluster.crash(id);
    cluster.network.heal();
    for (const id of 'abcd') cluster.start(id);
    cluster.run(MOMENT);
    expect(cluster.running.map(({ done }) => done)).toEqual(Array(4).fill([request]));
  },
);

it('18. starts from a consistent state after any prefix of its batches of writes', () => {
  const cluster = new Cluster('ab', { prunes: true });
  const disks = [];
  cluster.afterStep = (host) => {
    if (host.id === 'b' && host.status.slot > 125) disks.push([new Map(host.disk), host.done]);
  };
  for (let slot = 0; slot < 130; slot++) cluster.order('b');
  expect(new Set(disks.map(([, done]) => done.length)).size).toBe(5);
  for (const [backup, done] of disks) {
    cluster.restart('b', { backup });
    expect(cluster.host('b').done).toEqual(done);
  }
});

const DAMAGE = {
  'a torn decision': (disk) => disk.set(keyOf(66), disk.get(keyOf(66)).slice(0, 90)),
  'a changed request': (disk) => edit(disk, keyOf(67), (d) => (d.batch.requests = ['u:say:x'])),
  'a missing decision': (disk) => disk.delete(keyOf(66)),
  'a decision in the wrong place': (disk) => disk.set(keyOf(66), disk.get(keyOf(65))),
  'a torn checkpoint': (disk) => disk.set('checkpoint', disk.get('checkpoint').slice(0, 90)),
  'a changed checkpoint': (disk) =>
    edit(disk, 'checkpoint', (value) => (value.state = value.state.replace('say', 'add'))),
  'votes in a slot beyond its log': (disk) =>
    disk.set('promises', JSON.stringify({ slot: 70, messages: [], prepared: null })),
};

it.each(Object.keys(DAMAGE))('18. refuses to start from a disk with %s', (name) => {
  const host = copyOf(stored);
  host.boot();
  DAMAGE[name](host.disk);
  expect(() => host.boot()).toThrow(/the stored log is unusable/);
});

it.each([3, 64])('18. refuses %d stored slots under another name', (slots) => {
  const host = loneLog(slots);
  host.options.name = 'another';
  expect(() => host.boot()).toThrow(/the stored log is unusable/);
});

it('18. refuses a stored log that its rules no longer reproduce', () => {
  const host = loneLog(3);
  host.options.rules = { ...toyRules, execute: (state) => ({ state, result: 0 }) };
  expect(() => host.boot()).toThrow(/the stored log is unusable/);
});

it('audits a log from its genesis, and stops at whatever was tampered with', () => {
  const host = stored;
  const audit = (damage) => {
    const disk = new Map(host.disk);
    damage(disk);
    return [...auditLog({ ...host.options, read: (key) => disk.get(key) })];
  };
  expect(audit(() => {}).flatMap(({ decision }) => decision.batch.requests)).toEqual(host.done);
  const forge = (decision) => (decision.certificate.votes[0].signature = 'junk');
  expect(() => audit((disk) => edit(disk, keyOf(5), forge))).toThrow(/slot 5 is not signed/);
  expect(() => audit((disk) => disk.delete(keyOf(5)))).toThrow(/slots 1 to 4/);
  expect(() => audit((disk) => disk.set(keyOf(5), '{'))).toThrow(/cannot be read/);
  expect(() => audit((disk) => disk.set(keyOf(5), disk.get(keyOf(6))))).toThrow(/another slot/);
  expect(() => audit(DAMAGE['a missing decision'])).toThrow(/unusable/);
  expect(() => audit(DAMAGE['a changed checkpoint'])).toThrow(/checkpoint/);
});

it('19. sits out after its disk is rolled back mid-slot, and then votes again', () => {
  const cluster = new Cluster('abcd');
  cluster.order('a');
  const backup = new Map(cluster.host('a').disk);
  cluster.network.lose(({ type }) => type === 'commit');
  cluster.submit('a');
  cluster.run(MOMENT);
  cluster.restart('a', { backup, sitsOut: true });
  cluster.restart('a');
  expect(cluster.host('a').status.sitsOut).toBe(true);
  cluster.network.heal();
  cluster.order('a');
  cluster.step('a', 'sitOut', false);
  cluster.crash('d');
  cluster.order('a');
  const { votes } = cluster.host('a').replica.decision(4).certificate;
  expect(votes.map(({ voter }) => voter)).toContain('a');
});

it('19. sits out by itself when a peer shows it a vote that it has forgotten', () => {
  const { cluster, host, forger, greet, hear, said, x, y } = stage('b');
  hear(forger.proposal('a', x));
  const [prepare] = said('prepare');
  expect(hear(prepare)).toBeUndefined();
  cluster.restart('b', { backup: [] });
  greet();
  expect(hear(prepare)).toBe('forgotten');
  hear(forger.proposal('a', y));
  cluster.run(3 * TIMEOUT);
  expect(host.status.sitsOut).toBe(true);
  expect([...said('prepare'), ...said('view-change')]).toEqual([prepare]);
});

it('19. shows a voter that comes back its own votes before anything else of the slot', () => {
  const { cluster, forger, greet, hear, x } = stage('b');
  const vote = forger.vote('prepare', 'c', x);
  hear(forger.proposal('a', x), vote);
  cluster.network.sent = [];
  greet();
  const toC = cluster.network.sent.filter(
    ({ to, body }) => to.id === 'c' && body.type !== 'status',
  );
  expect(toC[0].body).toEqual(vote);
});
