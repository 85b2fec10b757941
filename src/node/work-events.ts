import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';

export type WorkEvent =
  | { readonly type: 'revised'; readonly revision: number; readonly session: number }
  | { readonly type: 'grabbed' | 'released'; readonly session: number };

/** Must not throw. */
export type WorkListener = (event: WorkEvent) => void;

/** Tells those who were listening when something happened to a work, once it is flushed. */
export class WorkEvents {
  private readonly listeners = new Map<Hash, Set<WorkListener>>();

  constructor(private readonly commit: GroupCommit) {}

  /** Returns what ends the subscription. */
  subscribe(subject: Hash, listener: WorkListener): () => void {
    const listeners = this.listeners.get(subject) ?? new Set();
    this.listeners.set(subject, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(subject);
    };
  }

  emit(subject: Hash, event: WorkEvent): void {
    const listeners = this.listeners.get(subject);
    if (listeners === undefined) return;
    const audience = [...listeners];
    this.commit.afterFlush(() => {
      for (const listener of audience) listener(event);
    });
  }
}
