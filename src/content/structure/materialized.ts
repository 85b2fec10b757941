// What a structured document looks like to its readers.
import type { AlternativeSet } from '../../reconciliation/alternative-set.js';

export interface MaterializedDocument {
  doc_id: number;
  /** The node whose id is the document's, or `null` if that is missing or deleted. */
  root: MaterializedNode | null;
}

export interface MaterializedNode {
  node_id: number;
  kind: string;
  children: MaterializedNode[];
  spans: MaterializedSpan[];
  annotations: MaterializedAnnotation[];
}

export interface MaterializedSpan {
  span_id: number;
  text: AlternativeSet<string>;
  annotations: MaterializedAnnotation[];
}

export interface MaterializedAnnotation {
  annotation_id: number;
  kind: string;
  payload: string;
}
