import { PositionHandle, type TracePosition, type TraceView, ViewHandle } from './handles.js';
import { ROOT_REVISION, Trace } from './trace.js';

/** A history that forks and merges: it makes positions, and knows which precedes which. */
export class DagWood {
  readonly #trace = new Trace();
  readonly #root = new PositionHandle(this.#trace, ROOT_REVISION);

  /** (1, 1), the ancestor of every position. */
  root(): TracePosition {
    return this.#root;
  }

  /** The start of a new branch that has seen only the root. */
  newPosition(): TracePosition {
    return this.newPositionAfter(this.#root);
  }

  /** Extends the branch of `parent` if that is its tip, and forks otherwise. The root always forks. */
  newPositionAfter(parent: TracePosition): TracePosition {
    return new PositionHandle(this.#trace, this.#trace.extend(this.#revisionOf(parent)));
  }

  /** A merge: the start of a new branch that has seen both positions. */
  newSuccessorAfter(a: TracePosition, b: TracePosition): TracePosition {
    const merged = this.#trace.merge(this.#revisionOf(a), this.#revisionOf(b));
    return new PositionHandle(this.#trace, merged);
  }

  /** Whether `a` is `b` or one of its ancestors. */
  isLe(a: TracePosition, b: TracePosition): boolean {
    return this.#trace.isLe(this.#revisionOf(a), this.#revisionOf(b));
  }

  traceView(reference: TracePosition): TraceView {
    return new ViewHandle(this.#trace, reference);
  }

  #revisionOf(position: TracePosition): number {
    return PositionHandle.open(position, this.#trace).revision;
  }
}
