import type { DeltaOp } from '../../src/content/delta.js';

/** A position, how many code points to delete there, and what to insert. */
export type Patch = readonly [position: number, deleted: number, inserted: string];

export function opsOf([position, deleted, text]: Patch): DeltaOp[] {
  const ops: DeltaOp[] = [{ type: 'retain', count: position }];
  if (deleted > 0) ops.push({ type: 'delete', count: deleted });
  if (text !== '') ops.push({ type: 'insert', text });
  return ops;
}

/** What results are checked against. It is a gap buffer, and shares no code with what it checks. */
export function textAfter(patches: readonly Patch[], start = ''): string {
  const before = Array.from(start);
  const afterReversed: string[] = [];
  for (const [position, deleted, text] of patches) {
    move(before, afterReversed, before.length - position);
    move(afterReversed, before, position - before.length);
    afterReversed.length -= deleted;
    for (const character of text) before.push(character);
  }
  return before.join('') + afterReversed.reverse().join('');
}

function move(from: string[], to: string[], count: number): void {
  if (count <= 0) return;
  for (const character of from.splice(-count).reverse()) to.push(character);
}
