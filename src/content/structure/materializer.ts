// Unfolds a snapshot into a tree. Sharing can make that exponentially larger than its assertions,
// so it is measured, up to the limits, before any of it is built.
import { alternativesOf } from '../../reconciliation/alternative-set.js';
import { MATERIALIZED_ITEMS_MAX, MATERIALIZED_TEXT_UNITS_MAX } from '../../runtime/limits.js';
import type {
  MaterializedAnnotation,
  MaterializedDocument,
  MaterializedNode,
  MaterializedSpan,
} from './materialized.js';
import type { AnnotationState, NodeState, Size, Snapshot, SpanState } from './snapshot.js';

export class TooLargeError extends RangeError {
  override readonly name = 'TooLargeError';

  constructor(limit: string) {
    super(`too large to materialize: more than ${limit}`);
  }
}

interface Visitor<T> {
  /** What it returns is the `parent` of the node's children. */
  enter(node: NodeState, parent: T): T;
  /** A child is left out, being among its own ancestors. */
  cutCycle?(): void;
}

export function materializeDocument(snapshot: Snapshot, id: number): MaterializedDocument {
  return { doc_id: id, root: materializeNode(snapshot, id) };
}

export function materializeNode(snapshot: Snapshot, id: number): MaterializedNode | null {
  const root = snapshot.node(id);
  if (root === null) return null;

  const budget = new Budget();
  budget.spend(root);
  walkBelow(snapshot, root, undefined, {
    enter: (node) => budget.spend(node),
    // Unless these count too, a dense tangle of cycles costs far more than its output.
    cutCycle: () => budget.spend({ items: 1, textUnits: 0 }),
  });

  const tree = childlessNodeOf(root);
  walkBelow(snapshot, root, tree, {
    enter(node, parent) {
      const child = childlessNodeOf(node);
      parent.children.push(child);
      return child;
    },
  });
  return tree;
}

export function materializeSpan(snapshot: Snapshot, id: number): MaterializedSpan | null {
  const span = snapshot.span(id);
  if (span === null) return null;
  new Budget().spend(span);
  return spanOf(span);
}

class Budget {
  private items = 0;
  private textUnits = 0;

  spend(size: Size): void {
    this.items += size.items;
    this.textUnits += size.textUnits;
    if (this.items > MATERIALIZED_ITEMS_MAX) {
      throw new TooLargeError(`${MATERIALIZED_ITEMS_MAX} nodes, wordings and annotations`);
    }
    if (this.textUnits > MATERIALIZED_TEXT_UNITS_MAX) {
      throw new TooLargeError(`${MATERIALIZED_TEXT_UNITS_MAX} UTF-16 units of text`);
    }
  }
}

/** Depth first, on a stack of its own, so that depth is no limit. */
function walkBelow<T>(snapshot: Snapshot, root: NodeState, made: T, visitor: Visitor<T>): void {
  const path = [{ node: root, made, children: snapshot.children(root.id).values() }];
  // Entries are overwritten: in V8, deleting and adding one key again slows a large Set down.
  const isOnPath = new Map([[root, true]]);
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const node = step.children.next().value;
    if (node === undefined) {
      isOnPath.set(step.node, false);
      path.pop();
    } else if (isOnPath.get(node) === true) {
      visitor.cutCycle?.();
    } else {
      isOnPath.set(node, true);
      const children = snapshot.children(node.id).values();
      path.push({ node, made: visitor.enter(node, step.made), children });
    }
  }
}

// Each appearance is a copy of its own, which its reader may change.
function childlessNodeOf({ id, kind, spans, annotations }: NodeState): MaterializedNode {
  return {
    node_id: id,
    kind,
    children: [],
    spans: spans.map(spanOf),
    annotations: annotations.map(annotationOf),
  };
}

function spanOf({ id, wordings, annotations }: SpanState): MaterializedSpan {
  return {
    span_id: id,
    text: alternativesOf(wordings),
    annotations: annotations.map(annotationOf),
  };
}

function annotationOf({ id, kind, payload }: AnnotationState): MaterializedAnnotation {
  return { annotation_id: id, kind, payload };
}
