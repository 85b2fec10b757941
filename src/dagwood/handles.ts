// The positions and views that programs hold. Each knows its trace, so none is taken for another's.
import { describe } from '../content/structure/payload.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import type { Trace } from './trace.js';

/** A point in the history of the DagWood that made it. */
export interface TracePosition {
  readonly branch: number;
  readonly position: number;
}

/** A position and all its ancestors. */
export interface TraceView {
  readonly reference: TracePosition;
  /** How many branches it sees any of, the root's among them. */
  readonly branchCount: number;
  isVisible(position: TracePosition): boolean;
  /** The highest position that it sees on the branch of `position`, or `null` if it sees none. */
  visibleMaxFor(position: TracePosition): number | null;
}

export class PositionHandle implements TracePosition {
  readonly branch: number;
  readonly position: number;
  readonly #trace: Trace;
  readonly #revision: number;

  constructor(trace: Trace, revision: number) {
    ({ branch: this.branch, position: this.position } = trace.positionOf(revision));
    this.#trace = trace;
    this.#revision = revision;
    Object.freeze(this);
  }

  /** Throws unless the value is a position, and of `trace` if that is given. */
  static open(value: unknown, trace: Trace | undefined): { trace: Trace; revision: number } {
    if (!(value instanceof PositionHandle)) throw wrongType('a position from a DagWood', value);
    if (trace !== undefined && value.#trace !== trace) throw foreign('position');
    return { trace: value.#trace, revision: value.#revision };
  }
}

export class ViewHandle implements TraceView {
  readonly reference: TracePosition;
  readonly #trace: Trace;
  readonly #past: VersionVector;

  constructor(trace: Trace, reference: TracePosition) {
    this.reference = reference;
    this.#trace = trace;
    this.#past = trace.pastOf([PositionHandle.open(reference, trace).revision]);
    Object.freeze(this);
  }

  /** Throws unless the value is a view, and of `trace` if that is given. */
  static open(value: unknown, trace: Trace | undefined): { trace: Trace; past: VersionVector } {
    if (!(value instanceof ViewHandle)) throw wrongType('a view from traceView()', value);
    if (trace !== undefined && value.#trace !== trace) throw foreign('view');
    return { trace: value.#trace, past: value.#past };
  }

  get branchCount(): number {
    let count = 0;
    VersionVector.EMPTY.differences(this.#past, () => count++);
    return count;
  }

  isVisible(position: TracePosition): boolean {
    return this.#trace.includes(this.#past, PositionHandle.open(position, this.#trace).revision);
  }

  visibleMaxFor(position: TracePosition): number | null {
    const { revision } = PositionHandle.open(position, this.#trace);
    const highest = this.#past.get(this.#trace.positionOf(revision).branch);
    return highest === 0 ? null : highest;
  }
}

export function wrongType(expected: string, value: unknown): TypeError {
  return new TypeError(`expected ${expected}, got ${describe(value)}`);
}

function foreign(what: string): Error {
  return new Error(`the ${what} belongs to another DagWood`);
}
