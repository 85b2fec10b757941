import { expect } from 'vitest';
import { Host, peerCounts, sameDigest } from '../support/processes.js';

/** Kills a peer, and brings it back after `wait`. It knows no address, so only a redial finds it. */
export async function catchesUpAfter(wait) {
  const [a, b] = await Host.many(2);
  const idOfA = await a.init();
  await b.start('--peer', idOfA);
  await a.start('--peer', b.address, '--p2p-announce', '/ip4/127.0.0.1/tcp/1');
  await peerCounts([a, b], [1, 1]);
  await b.program.kill('SIGKILL');

  const id = await (await a.connect()).create('written meanwhile');
  await wait(a);
  await b.start();
  await sameDigest([a, b]);
  expect(await (await b.connect()).text(id)).toBe('written meanwhile');
}
