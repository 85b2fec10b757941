import { DagWood } from './dagwood.js';
import type { TracePosition } from './handles.js';

/** Udanax Gold's source of traces: independent lines of history in one DagWood. */
export class Ent {
  /** Udanax Gold's constant. It limits nothing here. */
  static readonly TABLE_SEGMENT_MAX_SIZE = 16_384;

  /** The DagWood that its traces belong to. */
  readonly dagWood = new DagWood();

  /** The start of a new branch. */
  newTrace(): TracePosition {
    return this.dagWood.newPosition();
  }
}
