import type { Decision } from './messages.js';

export interface Decided<State, Result> {
  readonly decision: Decision;
  /** `undefined` for a checkpoint that a pruning replica skipped to. */
  readonly result: Result | undefined;
  readonly state: State;
}

export interface Fault {
  /**
   * `malformed` and `forged`: no honest peer sends that. `diverged`: a quorum signed what does not
   * follow from this replica's log or rules. `forgotten`: this replica's key signed a vote that it
   * has no record of, so it now sits out.
   */
  readonly kind: 'malformed' | 'forged' | 'diverged' | 'forgotten';
  readonly detail: string;
}

/** What a step asks of its host, in this order. */
export interface Effects<State, Result> {
  /** Flush these as one batch, and after those of earlier steps. `undefined` deletes a key. */
  readonly writes: ReadonlyMap<string, string | undefined>;
  /** Send these only once the writes, and all earlier ones, are flushed. Any may be lost. */
  readonly sends: readonly { readonly to: string; readonly message: string }[];
  /** Act on these. Like the sends, they must not be revealed before the flush. */
  readonly decided: readonly Decided<State, Result>[];
  /** What was wrong with the message that this step received. */
  readonly fault: Fault | undefined;
  /** When to call `tick`. It replaces the time that the last step gave. */
  readonly wakeAt: number | undefined;
}

/** Ends the handling of one message, and becomes that step's fault. */
export class FaultError extends Error {
  constructor(
    readonly kind: Fault['kind'],
    detail: string,
  ) {
    super(detail);
  }
}
