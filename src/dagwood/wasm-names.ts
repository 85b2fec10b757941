// The names of upstream's WebAssembly package, so that its programs need only a new import.
import type { AssertionPayload } from '../content/structure/assertions.js';
import type {
  MaterializedDocument,
  MaterializedNode,
  MaterializedSpan,
} from '../content/structure/materialized.js';
import { AssertionStore } from './assertion-store.js';
import { DagWood } from './dagwood.js';
import { Ent } from './ent.js';
import {
  PositionHandle,
  type TracePosition,
  type TraceView,
  ViewHandle,
  wrongType,
} from './handles.js';

// The classes below set these, which lets this module alone look inside them.
let positionIn: (wrapper: unknown) => TracePosition;
let viewIn: (wrapper: unknown) => TraceView;

/** There is nothing to load, so calling it is optional. */
export function init(): Promise<void> {
  return Promise.resolve();
}

export class WasmTracePosition {
  readonly #inner: TracePosition;

  static {
    positionIn = (wrapper) => {
      if (wrapper instanceof WasmTracePosition) return wrapper.#inner;
      throw wrongType('a WasmTracePosition', wrapper);
    };
  }

  /** Positions come from a WasmDagWood or a WasmEnt. */
  constructor(inner: TracePosition) {
    PositionHandle.open(inner, undefined);
    this.#inner = inner;
  }

  branch(): number {
    return this.#inner.branch;
  }

  position(): number {
    return this.#inner.position;
  }
}

export class WasmTraceView {
  readonly #inner: TraceView;

  static {
    viewIn = (wrapper) => {
      if (wrapper instanceof WasmTraceView) return wrapper.#inner;
      throw wrongType('a WasmTraceView', wrapper);
    };
  }

  /** Views come from `trace_view`. */
  constructor(inner: TraceView) {
    ViewHandle.open(inner, undefined);
    this.#inner = inner;
  }

  is_visible(position: WasmTracePosition): boolean {
    return this.#inner.isVisible(positionIn(position));
  }

  branch_count(): number {
    return this.#inner.branchCount;
  }

  visible_max_for(position: WasmTracePosition): number | null {
    return this.#inner.visibleMaxFor(positionIn(position));
  }

  reference(): WasmTracePosition {
    return new WasmTracePosition(this.#inner.reference);
  }
}

export class WasmDagWood {
  readonly #inner = new DagWood();

  root(): WasmTracePosition {
    return new WasmTracePosition(this.#inner.root());
  }

  new_position(): WasmTracePosition {
    return new WasmTracePosition(this.#inner.newPosition());
  }

  new_position_after(parent: WasmTracePosition): WasmTracePosition {
    return new WasmTracePosition(this.#inner.newPositionAfter(positionIn(parent)));
  }

  new_successor_after(a: WasmTracePosition, b: WasmTracePosition): WasmTracePosition {
    return new WasmTracePosition(this.#inner.newSuccessorAfter(positionIn(a), positionIn(b)));
  }

  is_le(a: WasmTracePosition, b: WasmTracePosition): boolean {
    return this.#inner.isLe(positionIn(a), positionIn(b));
  }

  trace_view(reference: WasmTracePosition): WasmTraceView {
    return new WasmTraceView(this.#inner.traceView(positionIn(reference)));
  }
}

export class WasmAssertionStore {
  readonly #inner = new AssertionStore();

  add(position: WasmTracePosition, payload: AssertionPayload | string): void {
    this.#inner.add(positionIn(position), payload);
  }

  assertion_count(): number {
    return this.#inner.assertionCount;
  }

  materialize_document(view: WasmTraceView, documentId: number | string): MaterializedDocument {
    return this.#inner.materializeDocument(viewIn(view), documentId);
  }

  materialize_document_json(view: WasmTraceView, documentId: number | string): string {
    return this.#inner.materializeDocumentJson(viewIn(view), documentId);
  }

  materialize_node(view: WasmTraceView, nodeId: number | string): MaterializedNode | null {
    return this.#inner.materializeNode(viewIn(view), nodeId);
  }

  materialize_span(view: WasmTraceView, spanId: number | string): MaterializedSpan | null {
    return this.#inner.materializeSpan(viewIn(view), spanId);
  }
}

export class WasmEnt {
  readonly #inner = new Ent();

  static table_segment_max_size(): number {
    return Ent.TABLE_SEGMENT_MAX_SIZE;
  }

  new_trace(): WasmTracePosition {
    return new WasmTracePosition(this.#inner.newTrace());
  }
}
