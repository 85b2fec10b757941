import { valuesOf } from '../../reconciliation/alternative-set.js';
import type { Past } from '../../reconciliation/history.js';
import type { AssertionIndex } from './assertion-index.js';

/** What one appearance of something adds to a materialization. */
export interface Size {
  readonly items: number;
  readonly textUnits: number;
}

export interface AnnotationState extends Size {
  readonly id: number;
  readonly kind: string;
  readonly payload: string;
}

export interface SpanState extends Size {
  readonly id: number;
  readonly wordings: readonly string[];
  readonly annotations: readonly AnnotationState[];
}

/** Its size leaves out its children, which may lead back to it. */
export interface NodeState extends Size {
  readonly id: number;
  readonly kind: string;
  readonly spans: readonly SpanState[];
  readonly annotations: readonly AnnotationState[];
}

/**
 * What exists in one past; `null` is missing or deleted. Each thing is settled once, however many
 * owners share it, so a snapshot must not outlive the next assertion.
 */
export class Snapshot {
  constructor(
    private readonly index: AssertionIndex,
    private readonly past: Past,
  ) {}

  readonly node = remembering((id): NodeState | null => {
    const { index, past } = this;
    const kind = index.kindOf(id, past);
    if (kind === undefined) return null;
    const spans = existing(index.spans.itemsOf(id, past), this.span);
    const annotations = existing(index.nodeAnnotations.itemsOf(id, past), this.annotation);
    return { id, kind, spans, annotations, ...sizeOf([kind], [...spans, ...annotations]) };
  });

  readonly children = remembering((id): readonly NodeState[] =>
    existing(this.index.children.itemsOf(id, this.past), this.node),
  );

  readonly span = remembering((id): SpanState | null => {
    const { index, past } = this;
    const text = index.textOf(id, past);
    if (text === undefined) return null;
    const wordings = valuesOf(text);
    const annotations = existing(index.spanAnnotations.itemsOf(id, past), this.annotation);
    return { id, wordings, annotations, ...sizeOf(wordings, annotations) };
  });

  private readonly annotation = remembering((id): AnnotationState | null => {
    const content = this.index.annotationOf(id, this.past);
    if (content === undefined) return null;
    const { kind, payload } = content;
    return { id, kind, payload, items: 1, textUnits: kind.length + payload.length };
  });
}

function remembering<T extends object | null>(settle: (id: number) => T): (id: number) => T {
  const settled = new Map<number, T>();
  return (id) => {
    let state = settled.get(id);
    if (state === undefined) settled.set(id, (state = settle(id)));
    return state;
  };
}

function existing<T>(ids: readonly number[], stateOf: (id: number) => T | null): T[] {
  return ids.map(stateOf).filter((state) => state !== null);
}

function sizeOf(texts: readonly string[], parts: readonly Size[]): Size {
  let items = texts.length;
  let textUnits = 0;
  for (const text of texts) textUnits += text.length;
  for (const part of parts) {
    items += part.items;
    textUnits += part.textUnits;
  }
  return { items, textUnits };
}
