import { describe, expect, it } from 'vitest';
import {
  DialError,
  type Link,
  type LinkLimits,
  type Network,
  type NodeId,
} from '../../transport/network.js';
import { digest, Recorder, seededBytes, until } from './recorder.js';

const MIB = 1024 * 1024;

export const LIMITS: LinkLimits = {
  messageBytesMax: 36 * MIB,
  congestedBytes: MIB,
  queuedBytesMax: 48 * MIB,
};

/** A started network that is stopped when the test ends. */
export interface TestNode {
  readonly id: NodeId;
  readonly network: Network;
  readonly address: string;
  /** The links that others opened to it, in order. */
  readonly accepted: Recorder[];
}

/** Starts a node with {@link LIMITS}. `greet` runs within its `onLink`. */
export type StartNode = (greet?: (link: Link) => void) => Promise<TestNode>;

/** Dials, and gives the dialler's end and then the other. */
export async function linkUp(
  from: TestNode,
  to: TestNode,
  address = to.address,
): Promise<[Recorder, Recorder]> {
  const index = to.accepted.length;
  const near = new Recorder(await from.network.dial(address, to.id));
  return [near, await until(() => to.accepted[index])];
}

export async function dialError(dial: Promise<Link>): Promise<DialError> {
  const outcome = await dial.catch((error: unknown) => error);
  if (outcome instanceof DialError) return outcome;
  throw new Error('expected a DialError', { cause: outcome });
}

/** What every implementation of Network must do. */
export function networkContract(name: string, startNode: StartNode): void {
  describe(`${name} keeps the Network contract`, () => {
    describe('dialling', () => dialling(startNode));
    describe('messages', () => messages(startNode));
    describe('closing', () => closing(startNode));
    describe('stopping', () => stopping(startNode));
  });
}

function dialling(startNode: StartNode): void {
  it('gives both ends a link that names the other, before anything is sent', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const [near, far] = await linkUp(a, b);
    expect([near.link.peer, far.link.peer]).toEqual([b.id, a.id]);
    expect(b.network.addresses()).toEqual([b.address]);
  });

  it('opens a separate link for each dial, even at once and both ways', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const dials = [a, a, b, b].map((from) => from.network.dial((from === a ? b : a).address));
    const ends = (await Promise.all(dials)).map((link) => new Recorder(link));
    await until(() => a.accepted.length === 2 && b.accepted.length === 2);
    const accepted = [...a.accepted, ...b.accepted];
    ends[0]?.link.close();
    await until(() => accepted.some((end) => end.isClosed));

    ends.forEach((end, index) => end.say(`link ${index}`));
    await until(() => accepted.flatMap((end) => end.texts).length === 3);
    const heard = accepted.map((end) => end.texts.join());
    expect(heard.sort()).toEqual(['', 'link 1', 'link 2', 'link 3']);
  });

  it('recognizes its own address, whoever was expected', async () => {
    const [a, b] = [await startNode(), await startNode()];
    for (const expected of [undefined, a.id, b.id]) {
      expect((await dialError(a.network.dial(a.address, expected))).reason).toBe('self');
    }
    expect(a.accepted).toEqual([]);
  });

  it('refuses a node other than the expected one, which sees no link', async () => {
    const [a, b, c] = [await startNode(), await startNode(), await startNode()];
    expect((await dialError(a.network.dial(b.address, c.id))).reason).toBe('identity');
    await linkUp(c, b);
    expect(b.accepted.map(({ link }) => link.peer)).toEqual([c.id]);
  });

  it('finds a malformed address unreachable', async () => {
    const a = await startNode();
    expect((await dialError(a.network.dial('no such address'))).reason).toBe('unreachable');
  });
}

function messages(startNode: StartNode): void {
  it('carries messages of any size whole and in order, both ways at once', async () => {
    const ends = await linkUp(await startNode(), await startNode());
    const sizes = [0, 1, 0, 64_508, 64_512, 65_536, 3, LIMITS.messageBytesMax, 300_000, 0];
    const sent = sizes.map((size, seed) => seededBytes(seed, size));
    for (const end of ends) for (const message of sent) end.link.send(message);
    for (const end of ends) {
      await end.received(sent.length);
      expect(end.messages.map(digest)).toEqual(sent.map(digest));
    }
  });

  it('keeps a burst of small messages apart and in order', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    const texts = Array.from({ length: 20_000 }, (_, index) => String(index));
    for (const text of texts) near.say(text);
    await far.received(texts.length);
    expect(far.texts).toEqual(texts);
  });

  it('is congested while much is queued, and says when that ends', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    for (const round of [1, 2]) {
      expect(near.link.congested).toBe(false);
      near.link.send(new Uint8Array(6 * MIB));
      expect(near.link.congested).toBe(true);
      await far.received(round);
      expect(near.events).toEqual(Array(round).fill('drained'));
    }
  });

  it('ends a link whose peer sends too large a message', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    near.say('fine');
    near.link.send(new Uint8Array(LIMITS.messageBytesMax + 1));
    expect(await far.ended()).toBe('oversized');
    expect(far.texts).toEqual(['fine']);
    expect(await near.ended()).toBeUndefined();
  });

  it('holds a peer to smaller messages while it is restricted', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    far.link.restrict(10);
    far.link.restrict();
    near.link.send(new Uint8Array(11));
    await far.received(1);
    far.link.restrict(10);
    for (const size of [10, 11]) near.link.send(new Uint8Array(size));
    expect([await far.ended(), far.messages.length]).toEqual(['oversized', 2]);
  });

  it('ends a link with too much queued, though not from within send', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    const message = new Uint8Array(LIMITS.queuedBytesMax / 2 + 1);
    near.link.send(message);
    near.link.send(message);
    expect(near.events).toEqual([]);
    expect(await near.ended()).toBe('backlog');
    await far.ended();
    expect(near.events).toEqual(['closed']);
  });
}

function closing(startNode: StartNode): void {
  it('delivers what was sent before a close, and nothing after it', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    const sent = [seededBytes(1, 6 * MIB), Buffer.from('goodbye')];
    for (const message of sent) near.link.send(message);
    near.link.close();
    near.say('too late');
    near.link.close();
    expect(near.events).toEqual([]);
    expect([await near.ended(), await far.ended()]).toEqual([undefined, undefined]);
    expect(far.messages.map(digest)).toEqual(sent.map(digest));
    expect(far.events).toEqual(['message', 'message', 'closed']);
    expect(near.events).toEqual(['closed']);
  });

  it('delivers a refusal sent the moment a link is accepted', async () => {
    const a = await startNode();
    const b = await startNode((link) => {
      link.send(Buffer.from('not a member'));
      link.close();
    });
    for (let round = 0; round < 10; round++) {
      const near = new Recorder(await a.network.dial(b.address));
      expect(near.events).toEqual([]);
      await near.ended();
      expect(near.texts).toEqual(['not a member']);
    }
  });

  it('delivers a message from a dialler that closes at once', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const near = new Recorder(await a.network.dial(b.address));
    near.say('only this');
    near.link.close();
    const far = await until(() => b.accepted[0]);
    await far.ended();
    expect(far.texts).toEqual(['only this']);
  });

  it('stops delivery as soon as the listener closes', async () => {
    const [near, far] = await linkUp(await startNode(), await startNode());
    far.onMessage = () => far.link.close();
    for (const text of ['one', 'two', 'three']) near.say(text);
    await near.ended();
    expect(far.events).toEqual(['message', 'closed']);
  });

  it('reports one close to each end when both close at once', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const ends = await linkUp(a, b);
    for (const end of ends) end.link.close();
    await Promise.all([a.network.stop(), b.network.stop()]);
    expect(ends.map((end) => end.events)).toEqual([['closed'], ['closed']]);
  });
}

function stopping(startNode: StartNode): void {
  it('closes its links, and can then neither dial nor be dialled', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const [outbound, inbound] = [await linkUp(a, b), await linkUp(b, a)];
    await a.network.stop();
    expect([outbound[0].isClosed, inbound[1].isClosed]).toEqual([true, true]);
    await Promise.all([outbound[1].ended(), inbound[0].ended()]);
    expect((await dialError(b.network.dial(a.address))).reason).toBe('unreachable');
    expect((await dialError(a.network.dial(b.address))).reason).toBe('unreachable');
  });

  it('ends a dial that is under way', async () => {
    const [a, b] = [await startNode(), await startNode()];
    const failure = dialError(a.network.dial(b.address));
    await a.network.stop();
    expect((await failure).reason).toBe('unreachable');
  });
}
