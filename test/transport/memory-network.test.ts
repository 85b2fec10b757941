import { describe, expect, it, onTestFinished } from 'vitest';
import type { Link } from '../../transport/network.js';
import { MemoryHub } from './memory-network.js';
import { dialError, LIMITS, linkUp, networkContract, type TestNode } from './network-contract.js';
import { Recorder, seededBytes, until } from './recorder.js';

let nodeCount = 0;

async function startOn(
  hub: MemoryHub,
  address: string,
  greet?: (link: Link) => void,
): Promise<TestNode> {
  const id = seededBytes(++nodeCount, 32).toString('hex');
  const network = hub.network(id, address);
  const accepted: Recorder[] = [];
  await network.start((link) => {
    accepted.push(new Recorder(link));
    greet?.(link);
  });
  onTestFinished(() => network.stop());
  return { id, network, address, accepted };
}

const sharedHub = new MemoryHub(LIMITS);
networkContract('the memory network', (greet) => startOn(sharedHub, `node-${nodeCount}`, greet));

describe('MemoryHub', () => {
  it('cuts two addresses apart until they are healed, and no others', async () => {
    const hub = new MemoryHub(LIMITS);
    const [a, b, c] = [await startOn(hub, 'a'), await startOn(hub, 'b'), await startOn(hub, 'c')];
    const [near, far] = await linkUp(a, b);
    const [spared] = await linkUp(a, c);
    near.say('lost');
    hub.cut('b', 'a');
    await until(() => hub.inFlight === 0);
    expect([near.events, far.events, spared.events]).toEqual([['closed'], ['closed'], []]);
    expect((await dialError(a.network.dial('b'))).reason).toBe('unreachable');
    expect((await dialError(b.network.dial('a'))).reason).toBe('unreachable');
    hub.heal('a', 'b');
    expect((await b.network.dial('a')).peer).toBe(a.id);
  });

  it('counts bytes sent and deliveries in flight', async () => {
    const hub = new MemoryHub(LIMITS);
    const [near, far] = await linkUp(await startOn(hub, 'a'), await startOn(hub, 'b'));
    await until(() => hub.inFlight === 0);
    near.say('four');
    far.say('and six');
    expect([hub.bytesSent, hub.inFlight]).toEqual([11, 2]);
    await until(() => hub.inFlight === 0);
    expect([far.texts, near.texts]).toEqual([['four'], ['and six']]);
  });

  it('lets an address be reused only after a stop', async () => {
    const hub = new MemoryHub(LIMITS);
    const [a, first] = [await startOn(hub, 'a'), await startOn(hub, 'b')];
    await expect(startOn(hub, 'b')).rejects.toThrow('in use');
    await first.network.stop();
    const second = await startOn(hub, 'b');
    expect((await a.network.dial('b')).peer).toBe(second.id);
  });
});
