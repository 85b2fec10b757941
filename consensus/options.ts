import type { Keys } from './keys.js';

/**
 * The state machine that the log orders. Its functions must be pure, and its state plain JSON:
 * replicas sign the digest of the state that each batch leads to.
 */
export interface Rules<State, Result> {
  /** From 1 to 64 distinct ids, in the order in which they become primary. */
  votersOf(state: State): readonly string[];
  /**
   * Who answers for a request, or `undefined` if it may not be ordered in this state. This is the
   * duplicate filter: it must refuse a request that has been executed. To throw is to refuse.
   */
  authorOf(state: State, request: string): string | undefined;
  /**
   * Each request has passed `authorOf` in `state`, but may conflict with one before it. It must not
   * throw, nor lead to a state whose voters are out of bounds.
   */
  execute(
    state: State,
    requests: readonly string[],
    slot: number,
  ): { readonly state: State; readonly result: Result };
}

/** What makes a log, and where it is kept. */
export interface LogOptions<State, Result> {
  /** Enters every signature with the genesis, so that none counts in another log. */
  readonly name: string;
  /** The state before the first slot. */
  readonly genesis: State;
  readonly rules: Rules<State, Result>;
  readonly keys: Pick<Keys, 'verify'>;
  /** Reads what earlier effects wrote, whether or not that is flushed yet. */
  readonly read: (key: string) => string | undefined;
}

export interface ReplicaOptions<State, Result> extends LogOptions<State, Result> {
  readonly keys: Keys;
  /** How long a request may wait before its primary is suspected. The default is 2000. */
  readonly timeoutMs?: number;
  /**
   * Whether to delete decisions that lie two checkpoints back, and to skip such decisions when
   * catching up. A replica that does not prune can catch up only from one that has them all.
   */
  readonly prunes?: boolean;
  /** Whether one peer hears another directly. If not, messages are relayed. By default all do. */
  readonly isLinked?: (peer: string, other: string) => boolean;
  /** The last slot that a peer may learn of, in this state. By default there is none. */
  readonly horizonOf?: (state: State, peer: string) => number;
}
