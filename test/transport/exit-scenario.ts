// Stops two busy networks and reports what is left. It must then exit by itself.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { defaultListenAddresses } from '../../transport/address.js';
import { Libp2pNetwork } from '../../transport/libp2p-network.js';
import type { Link } from '../../transport/network.js';

const MIB = 1024 * 1024;
const NEVER_MS = 3_600_000;

function newNetwork(seed: number): Libp2pNetwork {
  return new Libp2pNetwork({
    secretKey: new Uint8Array(32).fill(seed),
    listen: defaultListenAddresses('127.0.0.1'),
    announce: [],
    limits: { messageBytesMax: 32 * MIB, congestedBytes: MIB, queuedBytesMax: 64 * MIB },
    timing: { dialMs: NEVER_MS, handshakeMs: NEVER_MS, lingerMs: NEVER_MS },
  });
}

function keepBusy(link: Link): void {
  const refill = (): void => link.send(new Uint8Array(2 * MIB));
  link.listen({ message: () => undefined, drained: refill, closed: () => undefined });
  refill();
}

// The far ends below never answer or close, and are unreferenced: only ours can hold the process.
const silent = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) =>
  socket.unref(),
);
await once(silent.listen(0, '127.0.0.1').unref(), 'listening');
const silentAddress = `/ip4/127.0.0.1/tcp/${(silent.address() as AddressInfo).port}`;

const [a, b] = [newNetwork(1), newNetwork(2)];
await Promise.all([a.start(keepBusy), b.start(keepBusy)]);
for (const address of b.listening()) {
  const port = Number(address.split('/')[4]);
  const socket = connect({ host: '127.0.0.1', port, allowHalfOpen: true });
  socket.on('error', () => undefined).unref();
}

const stalled = [a.dial(silentAddress), a.dial(`${silentAddress}/ws`)];
const linked = b.listening().map((address) => a.dial(address).then(keepBusy));
const outcomes = Promise.allSettled([...stalled, ...linked]);
await Promise.all(linked);
await Promise.all([a.stop(), b.stop()]);

const dials = { fulfilled: 0, rejected: 0 };
for (const { status } of await outcomes) dials[status] += 1;
// Timers fire in order, so this one outlasts the 1 ms ones with which libp2p's locks wind down.
await setTimeout(5);
const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
console.log(JSON.stringify({ dials, timers }));
