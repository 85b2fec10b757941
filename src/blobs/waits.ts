import type { Clock } from '../runtime/clock.js';

interface Wait {
  readonly isOver: () => boolean;
  readonly end: (isOver: boolean) => void;
}

/** Bounded waits for conditions, grouped by what can make them true. */
export class Waits<Key> {
  private readonly waits = new Map<Key, Set<Wait>>();
  private isStopped = false;

  constructor(private readonly clock: Clock) {}

  has(key: Key): boolean {
    return this.waits.has(key);
  }

  keys(): Key[] {
    return [...this.waits.keys()];
  }

  /** Whether the condition came true in time. It is looked at now, and at each {@link check}. */
  until(key: Key, isOver: () => boolean, patienceMs: number): Promise<boolean> {
    if (this.isStopped) return Promise.resolve(false);
    if (isOver()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const group = this.waits.get(key) ?? new Set<Wait>();
      const timer = this.clock.after(patienceMs, () => wait.end(false));
      const wait: Wait = {
        isOver,
        end: (outcome) => {
          timer.cancel();
          group.delete(wait);
          if (group.size === 0) this.waits.delete(key);
          resolve(outcome);
        },
      };
      this.waits.set(key, group.add(wait));
    });
  }

  check(key: Key): void {
    for (const wait of this.waits.get(key) ?? []) if (wait.isOver()) wait.end(true);
  }

  stop(): void {
    this.isStopped = true;
    for (const group of this.waits.values()) for (const wait of group) wait.end(false);
  }
}
