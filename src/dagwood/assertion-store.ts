import { AssertionIndex } from '../content/structure/assertion-index.js';
import type { AssertionPayload } from '../content/structure/assertions.js';
import { documentJson } from '../content/structure/json.js';
import type {
  MaterializedDocument,
  MaterializedNode,
  MaterializedSpan,
} from '../content/structure/materialized.js';
import {
  materializeDocument,
  materializeNode,
  materializeSpan,
} from '../content/structure/materializer.js';
import { EXPECTED_ID, idOf, parseAssertion } from '../content/structure/payload.js';
import { Snapshot } from '../content/structure/snapshot.js';
import {
  PositionHandle,
  type TracePosition,
  type TraceView,
  ViewHandle,
  wrongType,
} from './handles.js';
import type { Trace } from './trace.js';

/**
 * Assertions, each made at a position, and the documents that they build in any view. The first
 * assertion ties a store to its position's DagWood. An id is a number or a decimal string.
 */
export class AssertionStore {
  #trace: Trace | undefined;
  #index: AssertionIndex | undefined;

  get assertionCount(): number {
    return this.#index?.count ?? 0;
  }

  /** Checks the shape of the assertion, or of its JSON, but not whether its ids exist. */
  add(position: TracePosition, payload: AssertionPayload | string): void {
    const { trace, revision } = PositionHandle.open(position, this.#trace);
    const assertion = parseAssertion(payload);
    this.#trace = trace;
    this.#index ??= new AssertionIndex(trace);
    this.#index.add(revision, assertion);
  }

  /** The tree under the node whose id is `documentId`. */
  materializeDocument(view: TraceView, documentId: number | string): MaterializedDocument {
    return materializeDocument(this.#snapshot(view), checkedId(documentId));
  }

  /** The same as JSON text, also for a tree that is too deep for JSON.stringify. */
  materializeDocumentJson(view: TraceView, documentId: number | string): string {
    return documentJson(this.materializeDocument(view, documentId));
  }

  /** `null` if the node is missing or deleted. */
  materializeNode(view: TraceView, nodeId: number | string): MaterializedNode | null {
    return materializeNode(this.#snapshot(view), checkedId(nodeId));
  }

  /** `null` if the span is missing or deleted. */
  materializeSpan(view: TraceView, spanId: number | string): MaterializedSpan | null {
    return materializeSpan(this.#snapshot(view), checkedId(spanId));
  }

  #snapshot(view: TraceView): Snapshot {
    const { trace, past } = ViewHandle.open(view, this.#trace);
    return new Snapshot(this.#index ?? new AssertionIndex(trace), past);
  }
}

function checkedId(value: unknown): number {
  const id = idOf(value);
  if (id === undefined) throw wrongType(`an id (${EXPECTED_ID})`, value);
  return id;
}
