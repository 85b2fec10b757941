import { TIMING } from '../../transport/limits.js';
import {
  DialError,
  type Link,
  type LinkLimits,
  type Network,
  type NodeId,
} from '../../transport/network.js';
import { Dice, type Range } from './dice.js';
import { type Endpoint, type Medium, SimulatedLink } from './link.js';
import type { Process } from './process.js';
import type { Scheduler } from './scheduler.js';

/** How messages fare. The three chances are for each message. */
export interface Weather {
  readonly delay_ms: Range;
  readonly loss: number;
  readonly duplication: number;
  readonly reordering: number;
}

export interface HubOptions {
  readonly seed: number;
  readonly scheduler: Scheduler;
  readonly limits: LinkLimits;
  readonly weather: () => Weather;
  /** Sees each message as it is sent, and gives what is to travel in its place. */
  readonly intercept: (link: SimulatedLink, message: Uint8Array) => readonly Uint8Array[];
  readonly spoiled: (how: 'loss' | 'duplication' | 'reordering') => void;
}

/** The network between simulated machines. Its timeouts are those of the real transport. */
export class Hub implements Medium {
  readonly limits: LinkLimits;
  private readonly endpoints = new Map<string, Endpoint>();
  /** For each way from one address to another, how many partitions lie across it. */
  private readonly blocks = new Map<string, number>();
  private readonly dice = new Map<string, Dice>();

  constructor(private readonly options: HubOptions) {
    this.limits = options.limits;
    this.beat();
  }

  network(id: NodeId, address: string, process: Process): Network {
    let endpoint: Endpoint | undefined;
    const withdraw = (): void => {
      if (this.endpoints.get(address) === endpoint) this.endpoints.delete(address);
      endpoint = undefined;
    };
    process.onDeath(withdraw);
    return {
      start: (accept) => {
        endpoint = { id, address, process, accept, links: new Set() };
        this.endpoints.set(address, endpoint);
        return Promise.resolve();
      },
      addresses: () => [address],
      dial: async (target, expected) => {
        const isBlocked = this.isBlocked(address, target) || this.isBlocked(target, address);
        const isFrozen = this.endpoints.get(target)?.process.isRunning === false;
        const delayMs = isBlocked || isFrozen ? TIMING.dialMs : 3 * this.delayOf(address, target);
        await new Promise<void>((resolve) => process.after(delayMs, resolve));
        return this.connect(isBlocked || isFrozen ? undefined : endpoint, target, expected);
      },
      stop: () => {
        for (const link of endpoint?.links ?? []) link.close();
        withdraw();
        return new Promise((resolve) => process.soon(resolve));
      },
    };
  }

  linksOf(address: string): SimulatedLink[] {
    return [...(this.endpoints.get(address)?.links ?? [])];
  }

  links(): SimulatedLink[] {
    return [...this.endpoints.values()].flatMap(({ links }) => [...links]);
  }

  isBlocked(from: string, to: string): boolean {
    return this.blocks.size > 0 && this.blocks.has(`${from}>${to}`);
  }

  /** Holds up all that goes one way, until the returned function is first called. */
  block(from: string, to: string): () => void {
    const way = `${from}>${to}`;
    this.blocks.set(way, (this.blocks.get(way) ?? 0) + 1);
    let isLifted = false;
    return () => {
      if (isLifted) return;
      isLifted = true;
      const left = (this.blocks.get(way) ?? 0) - 1;
      if (left > 0) this.blocks.set(way, left);
      else this.blocks.delete(way);
      this.deliverTo(to);
    };
  }

  deliverTo(address: string): void {
    for (const link of this.linksOf(address)) link.deliver();
  }

  carry(link: SimulatedLink, message: Uint8Array): void {
    const { weather, intercept, scheduler, spoiled } = this.options;
    const dice = this.diceOf(link.local.address, link.remote.address);
    const rates = weather();
    const strikes = (how: 'loss' | 'duplication' | 'reordering'): boolean => {
      if (!dice.chance(rates[how])) return false;
      link.isDamaged = true;
      spoiled(how);
      return true;
    };
    for (const carried of intercept(link, message)) {
      if (strikes('loss')) continue;
      const isLate = strikes('reordering');
      if (!isLate) link.transmit(carried);
      if (!isLate && !strikes('duplication')) continue;
      scheduler.after(dice.within([1, 500]), () => link.transmit(carried));
    }
  }

  travel(link: SimulatedLink, task: () => void): void {
    const { scheduler } = this.options;
    const delayMs = this.delayOf(link.local.address, link.remote.address);
    link.busyUntil = Math.max(link.busyUntil, scheduler.now + delayMs);
    scheduler.after(link.busyUntil - scheduler.now, task);
  }

  private connect(from: Endpoint | undefined, address: string, expected?: NodeId): Link {
    const to = this.endpoints.get(address);
    if (from === undefined || to?.process.isRunning !== true) {
      throw new DialError('unreachable', `cannot reach ${address}`);
    }
    if (to.id === from.id) throw new DialError('self', `${address} is this node`);
    if (expected !== undefined && to.id !== expected) {
      throw new DialError('identity', `${address} is node ${to.id}, not ${expected}`);
    }
    const [near, far] = SimulatedLink.pair(this, from, to);
    to.accept(far);
    return near;
  }

  private beat(): void {
    for (const link of this.links()) {
      if (!link.local.process.isRunning) continue;
      link.strikes = link.hearsPeer && !link.isDamaged ? 0 : link.strikes + 1;
      if (link.strikes > TIMING.silentHeartbeatsMax) link.close();
    }
    this.options.scheduler.after(TIMING.heartbeatMs, () => this.beat());
  }

  private delayOf(from: string, to: string): number {
    return this.diceOf(from, to).within(this.options.weather().delay_ms);
  }

  private diceOf(from: string, to: string): Dice {
    const way = `${from}>${to}`;
    const dice = this.dice.get(way) ?? new Dice(this.options.seed, 'way', way);
    this.dice.set(way, dice);
    return dice;
  }
}
