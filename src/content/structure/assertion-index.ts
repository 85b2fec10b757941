import { type AlternativeSet, alternativesOf } from '../../reconciliation/alternative-set.js';
import type { Past } from '../../reconciliation/history.js';
import { type Ancestry, Registers } from '../../reconciliation/register.js';
import type { StructureAssertion } from './assertions.js';
import { Attachments } from './attachments.js';

export interface AnnotationContent {
  readonly kind: string;
  readonly payload: string;
}

/** Annotations have no ordinals, so they fall in the order of their ids. */
const UNORDERED = 0;

/**
 * Assertions, filed under what they speak of. Each is a write to a register, and a delete writes
 * `null`. Where a result has room for one of several concurrent values, it takes the least, and
 * any value before `null`: a choice by content, which neither arrival nor numbering can change.
 */
export class AssertionIndex {
  readonly children: Attachments;
  readonly spans: Attachments;
  readonly nodeAnnotations: Attachments;
  readonly spanAnnotations: Attachments;
  private readonly kinds: Registers<string | null>;
  private readonly spansCreated: Registers<boolean>;
  private readonly texts: Registers<string | null>;
  private readonly annotations: Registers<AnnotationContent | null>;
  private added = 0;

  constructor(ancestry: Ancestry) {
    this.children = new Attachments(ancestry);
    this.spans = new Attachments(ancestry);
    this.nodeAnnotations = new Attachments(ancestry);
    this.spanAnnotations = new Attachments(ancestry);
    this.kinds = new Registers(ancestry);
    this.spansCreated = new Registers(ancestry);
    this.texts = new Registers(ancestry);
    this.annotations = new Registers(ancestry);
  }

  get count(): number {
    return this.added;
  }

  add(revision: number, said: StructureAssertion): void {
    this.added++;
    switch (said.variant) {
      case 'CreateNode':
        this.kinds.write(said.node_id, revision, said.kind);
        break;
      case 'DeleteNode':
        this.kinds.write(said.node_id, revision, null);
        break;
      case 'AttachChild':
        this.children.write(said.parent_id, said.child_id, revision, said.ordinal);
        break;
      case 'DetachChild':
        this.children.write(said.parent_id, said.child_id, revision, null);
        break;
      case 'CreateSpan':
        this.spansCreated.write(said.span_id, revision, true);
        break;
      case 'SetSpanText':
        this.texts.write(said.span_id, revision, said.text);
        break;
      case 'DeleteSpan':
        this.spansCreated.write(said.span_id, revision, false);
        this.texts.write(said.span_id, revision, null);
        break;
      case 'AttachSpanToNode':
        this.spans.write(said.node_id, said.span_id, revision, said.ordinal);
        break;
      case 'DetachSpanFromNode':
        this.spans.write(said.node_id, said.span_id, revision, null);
        break;
      case 'CreateAnnotation':
        this.annotations.write(said.annotation_id, revision, said);
        break;
      case 'DeleteAnnotation':
        this.annotations.write(said.annotation_id, revision, null);
        break;
      case 'AttachAnnotationToNode':
        this.nodeAnnotations.write(said.node_id, said.annotation_id, revision, UNORDERED);
        break;
      case 'AttachAnnotationToSpan':
        this.spanAnnotations.write(said.span_id, said.annotation_id, revision, UNORDERED);
        break;
    }
  }

  /** `undefined` if the node is missing or deleted. */
  kindOf(nodeId: number, past: Past): string | undefined {
    return least(this.kinds.latest(nodeId, past), (a, b) => a < b);
  }

  /** A text that no delete has seen keeps its span, and a concurrent delete shows beside it as ''. */
  textOf(spanId: number, past: Past): AlternativeSet<string> | undefined {
    const texts = this.texts.latest(spanId, past);
    const exists = texts.some((text) => text !== null)
      ? this.spansCreated.everHeld(spanId, true, past)
      : this.spansCreated.latest(spanId, past).includes(true);
    if (!exists) return undefined;
    return alternativesOf(texts.length === 0 ? [''] : texts.map((text) => text ?? ''));
  }

  annotationOf(annotationId: number, past: Past): AnnotationContent | undefined {
    return least(this.annotations.latest(annotationId, past), (a, b) =>
      a.kind === b.kind ? a.payload < b.payload : a.kind < b.kind,
    );
  }
}

function least<T>(values: readonly (T | null)[], isLess: (a: T, b: T) => boolean): T | undefined {
  let found: T | undefined;
  for (const value of values) {
    if (value !== null && (found === undefined || isLess(value, found))) found = value;
  }
  return found;
}
