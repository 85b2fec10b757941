import {
  DialError,
  type Link,
  type LinkFault,
  type LinkLimits,
  type LinkListener,
  type Network,
  type NodeId,
} from '../../transport/network.js';
import type { VirtualClock } from '../support/virtual-clock.js';

/** A running network, as the hub knows it. */
interface Host {
  readonly id: NodeId;
  readonly address: string;
  readonly onLink: (link: Link) => void;
  readonly links: Set<MemoryLink>;
}

/** Joins networks in one process. Every delivery takes a turn of the event loop. */
export class MemoryHub {
  /** The bytes of every message sent so far. */
  bytesSent = 0;
  /** Messages, closes and dials that are queued but not delivered. */
  inFlight = 0;

  readonly #hosts = new Map<string, Host>();
  readonly #cuts = new Set<string>();

  constructor(readonly limits: LinkLimits) {}

  network(id: NodeId, address: string): Network {
    let host: Host | undefined;
    return {
      start: async (onLink) => {
        if (this.#hosts.has(address)) throw new Error(`${address} is in use`);
        host = { id, address, onLink, links: new Set() };
        this.#hosts.set(address, host);
      },
      addresses: () => [address],
      dial: async (target, expected) => {
        await this.#turn();
        return this.#connect(host, target, expected);
      },
      stop: async () => {
        if (host === undefined) return;
        for (const link of host.links) link.close();
        this.#hosts.delete(address);
        host = undefined;
        await this.#turn();
      },
    };
  }

  /** Resets the links between two addresses, losing what is in flight, and refuses their dials. */
  cut(a: string, b: string): void {
    this.#cuts.add(pairKey(a, b));
    for (const link of this.#hosts.get(a)?.links ?? []) {
      if (link.remoteAddress === b) link.reset();
    }
  }

  heal(a: string, b: string): void {
    this.#cuts.delete(pairKey(a, b));
  }

  /** From now on each delivery takes virtual time, and still keeps its place in the order. */
  delayBy(clock: VirtualClock, delayMs: () => number): void {
    const post = this.post.bind(this);
    let lastAt = 0;
    this.post = (deliver) => {
      lastAt = Math.max(lastAt, clock.elapsed() + delayMs());
      clock.after(lastAt - clock.elapsed(), () => post(deliver));
    };
  }

  /** Runs `deliver` after everything queued before it. */
  post(deliver: () => void): void {
    this.inFlight += 1;
    setImmediate(() => {
      this.inFlight -= 1;
      deliver();
    });
  }

  #turn(): Promise<void> {
    return new Promise((resolve) => this.post(resolve));
  }

  #connect(from: Host | undefined, address: string, expected?: NodeId): Link {
    if (from === undefined) throw new DialError('unreachable', 'the network is not running');
    const to = this.#hosts.get(address);
    if (to === undefined || this.#cuts.has(pairKey(from.address, address))) {
      throw new DialError('unreachable', `cannot reach ${address}`);
    }
    if (to.id === from.id) throw new DialError('self', `${address} is this node`);
    if (expected !== undefined && to.id !== expected) {
      throw new DialError('identity', `${address} is node ${to.id}, not ${expected}`);
    }
    const [near, far] = MemoryLink.pair(this, from, to);
    to.onLink(far);
    return near;
  }
}

function pairKey(a: string, b: string): string {
  return JSON.stringify([a, b].sort());
}

class MemoryLink implements Link {
  readonly peer: NodeId;
  readonly remoteAddress: string;

  readonly #hub: MemoryHub;
  readonly #host: Host;
  /** What arrived before `listen`. */
  readonly #held: ((listener: LinkListener) => void)[] = [];
  #other: MemoryLink = this;
  #listener: LinkListener | undefined;
  #queuedBytes = 0;
  #open = true;
  #restriction: number | undefined;

  static pair(hub: MemoryHub, a: Host, b: Host): [MemoryLink, MemoryLink] {
    const near = new MemoryLink(hub, a, b);
    const far = new MemoryLink(hub, b, a);
    near.#other = far;
    far.#other = near;
    return [near, far];
  }

  private constructor(hub: MemoryHub, host: Host, remote: Host) {
    this.#hub = hub;
    this.#host = host;
    this.peer = remote.id;
    this.remoteAddress = remote.address;
    host.links.add(this);
  }

  get congested(): boolean {
    return this.#open && this.#queuedBytes > this.#hub.limits.congestedBytes;
  }

  listen(listener: LinkListener): void {
    this.#hub.post(() => {
      this.#listener = listener;
      for (const event of this.#held.splice(0)) event(listener);
    });
  }

  send(message: Uint8Array): void {
    if (!this.#open) return;
    this.#queuedBytes += message.length;
    if (this.#queuedBytes > this.#hub.limits.queuedBytesMax) return this.reset('backlog');
    this.#hub.bytesSent += message.length;
    const copy = new Uint8Array(message);
    this.#hub.post(() => {
      this.#dequeue(copy.length);
      this.#other.#receive(copy);
    });
  }

  restrict(messageBytesMax?: number): void {
    this.#restriction = messageBytesMax;
  }

  close(): void {
    if (!this.#open) return;
    this.#end();
    // The close travels behind the messages that were sent before it.
    this.#hub.post(() => this.#other.#notify(() => this.#other.#end()));
  }

  reset(fault?: LinkFault): void {
    this.#end(fault);
    this.#other.#end();
  }

  #dequeue(bytes: number): void {
    const wasCongested = this.congested;
    this.#queuedBytes -= bytes;
    if (!wasCongested || this.congested) return;
    this.#notify((listener) => {
      if (this.#open) listener.drained();
    });
  }

  #receive(message: Uint8Array): void {
    this.#notify((listener) => {
      if (!this.#open) return;
      const bytesMax = this.#restriction ?? this.#hub.limits.messageBytesMax;
      if (message.length > bytesMax) this.reset('oversized');
      else listener.message(message);
    });
  }

  #end(fault?: LinkFault): void {
    if (!this.#open) return;
    this.#open = false;
    this.#host.links.delete(this);
    this.#hub.post(() => this.#notify((listener) => listener.closed(fault)));
  }

  #notify(event: (listener: LinkListener) => void): void {
    if (this.#listener === undefined) this.#held.push(event);
    else event(this.#listener);
  }
}
