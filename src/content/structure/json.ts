// Writes what JSON.stringify would, which itself overflows the stack on a deep tree.
import type { MaterializedDocument, MaterializedNode } from './materialized.js';

export function documentJson({ doc_id, root }: MaterializedDocument): string {
  return `{"doc_id":${doc_id},"root":${nodeJson(root)}}`;
}

export function nodeJson(root: MaterializedNode | null): string {
  if (root === null) return 'null';
  const parts = [opening(root)];
  const path = [{ node: root, written: 0 }];
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const child = step.node.children[step.written++];
    if (child === undefined) {
      parts.push(closing(step.node));
      path.pop();
    } else {
      if (step.written > 1) parts.push(',');
      parts.push(opening(child));
      path.push({ node: child, written: 0 });
    }
  }
  return parts.join('');
}

function opening({ node_id, kind }: MaterializedNode): string {
  return `{"node_id":${node_id},"kind":${JSON.stringify(kind)},"children":[`;
}

function closing({ spans, annotations }: MaterializedNode): string {
  return `],"spans":${JSON.stringify(spans)},"annotations":${JSON.stringify(annotations)}}`;
}
