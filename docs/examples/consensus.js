// Four replicas keep one shopping list. Their network, disks and clock are simulated here.
import { randomBytes } from 'node:crypto';
import { auditLog, ed25519Keys, Replica } from 'xudanu/consensus';

const rules = {
  votersOf: (state) => state.voters,
  // Real rules would check a signature in the request, and return its signer.
  authorOf: (state, item) => (state.items.includes(item) ? undefined : 'anyone'),
  execute: (state, items) => ({
    state: { ...state, items: [...state.items, ...items] },
    result: items.length,
  }),
};

const hosts = Array.from({ length: 4 }, () => {
  const keys = ed25519Keys(randomBytes(32));
  return { id: keys.id, keys, disk: new Map(), replica: undefined, wakeAt: undefined };
});
const genesis = { voters: hosts.map(({ id }) => id), items: [] };
const inFlight = [];
let now = 0;

const running = () => hosts.filter(({ replica }) => replica !== undefined);

function optionsOf({ keys, disk }) {
  return { name: 'shopping', genesis, rules, keys, read: (key) => disk.get(key) };
}

function carryOut(host, { writes, sends, wakeAt }) {
  // A real host flushes the writes as one batch, and sends only when that is done.
  for (const [key, value] of writes) {
    if (value === undefined) host.disk.delete(key);
    else host.disk.set(key, value);
  }
  for (const send of sends) inFlight.push({ from: host.id, ...send });
  host.wakeAt = wakeAt;
}

function start(host) {
  const peers = running();
  host.replica = new Replica(optionsOf(host));
  carryOut(host, host.replica.tick(now));
  for (const peer of peers) {
    carryOut(host, host.replica.connect(peer.id, now));
    carryOut(peer, peer.replica.connect(host.id, now));
  }
}

function stop(host) {
  host.replica = undefined;
  for (const peer of running()) carryOut(peer, peer.replica.disconnect(host.id, now));
}

function runUntilIdle() {
  for (;;) {
    while (inFlight.length > 0) {
      const { from, to, message } = inFlight.shift();
      const host = running().find(({ id }) => id === to);
      if (host) carryOut(host, host.replica.receive(from, message, now));
    }
    const waiting = running().filter(({ wakeAt }) => wakeAt !== undefined);
    const [next] = waiting.sort((a, b) => a.wakeAt - b.wakeAt);
    if (next === undefined) return;
    now = Math.max(now, next.wakeAt);
    carryOut(next, next.replica.tick(now));
  }
}

function order(host, item) {
  carryOut(host, host.replica.submit(item, now));
  runUntilIdle();
  const { slot, view } = host.replica.status();
  console.log(`slot ${slot}, view ${view}: ${host.replica.state.items.join(', ')}`);
}

const [primary, , backup] = hosts;
hosts.forEach(start);
order(backup, 'milk');

stop(primary);
order(backup, 'eggs');

start(primary);
runUntilIdle();
console.log(`restarted: ${primary.replica.state.items.join(', ')}`);
console.log(`audited ${[...auditLog(optionsOf(primary))].length} slots`);
