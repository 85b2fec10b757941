import type { DetectorEvent } from '../gateway/protocol/events.js';
import type { Detector } from '../gateway/protocol/frames.js';
import type { NodeSocket } from './node-socket.js';

export type Listener = (event: DetectorEvent) => void;

interface Subscription {
  readonly detector: Detector;
  readonly target: number;
  readonly listeners: Set<Listener>;
  /** `undefined` while the node does not have it. */
  end: (() => void) | undefined;
}

/** What a client listens to, whichever node it is at. Listeners of one target share a subscription. */
export class Subscriptions {
  private readonly byName = new Map<string, Subscription>();
  private readonly refused = new Set<Subscription>();
  private socket: NodeSocket | undefined;

  add(detector: Detector, target: number, listener: Listener): () => void {
    const name = `${detector} ${target}`;
    const subscription = this.byName.get(name) ?? {
      detector,
      target,
      listeners: new Set(),
      end: undefined,
    };
    const own: Listener = (event) => listener(event);
    this.byName.set(name, subscription);
    subscription.listeners.add(own);
    this.start(subscription);
    return () => {
      if (!subscription.listeners.delete(own) || subscription.listeners.size > 0) return;
      subscription.end?.();
      this.byName.delete(name);
      this.refused.delete(subscription);
    };
  }

  moveTo(socket: NodeSocket | undefined): void {
    this.socket = socket;
    for (const subscription of this.byName.values()) {
      subscription.end?.();
      subscription.end = undefined;
      this.start(subscription);
    }
  }

  /** A target may have arrived since, or become readable. */
  retryRefused(): void {
    for (const subscription of this.refused) this.start(subscription);
  }

  private start(subscription: Subscription): void {
    const { detector, target, listeners } = subscription;
    this.refused.delete(subscription);
    const tell: Listener = (event) => {
      for (const listener of [...listeners]) listener(event);
    };
    subscription.end ??= this.socket?.subscribe(detector, target, tell, () => {
      subscription.end = undefined;
      this.refused.add(subscription);
    });
  }
}
