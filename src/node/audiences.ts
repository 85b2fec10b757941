import type { GroupCommit } from '../storage/group-commit.js';

/** Tells those who were listening when something happened, once it is flushed. */
export class Audiences<Topic, Event> {
  private readonly listeners = new Map<Topic, Set<(event: Event) => void>>();

  constructor(private readonly commit: GroupCommit) {}

  get isEmpty(): boolean {
    return this.listeners.size === 0;
  }

  has(topic: Topic): boolean {
    return this.listeners.has(topic);
  }

  /** The listener must not throw. Returns what ends the subscription. */
  subscribe(topic: Topic, listener: (event: Event) => void): () => void {
    const listeners = this.listeners.get(topic) ?? new Set();
    this.listeners.set(topic, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(topic);
    };
  }

  tell(topic: Topic, event: Event): void {
    const listeners = this.listeners.get(topic);
    if (listeners === undefined) return;
    const audience = [...listeners];
    this.commit.afterFlush(() => {
      for (const listener of audience) listener(event);
    });
  }
}
