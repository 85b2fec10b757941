import { IntList } from '../reconciliation/int-list.js';
import type { Span } from './weave/weave.js';

/** What each revision of a work did, in the weave's numbers for characters. */
export class Effects {
  /** Revision n inserted the characters from entry n up to entry n + 1. */
  private readonly insertBounds = new IntList();
  /** Likewise its entries in `deleteStarts` and `deleteLengths`. */
  private readonly deleteBounds = new IntList();
  private readonly deleteStarts = new IntList();
  private readonly deleteLengths = new IntList();

  constructor() {
    this.insertBounds.push(0);
    this.deleteBounds.push(0);
  }

  /** Records the next revision. */
  add(insertedCount: number, deleted: readonly Span[]): void {
    this.insertBounds.push(this.insertBounds.get(this.insertBounds.length - 1) + insertedCount);
    for (const { start, length } of deleted) {
      this.deleteStarts.push(start);
      this.deleteLengths.push(length);
    }
    this.deleteBounds.push(this.deleteStarts.length);
  }

  revisionThatInserted(character: number): number {
    return this.insertBounds.countUpTo(character) - 1;
  }

  /** What the revisions from `first` to `last` inserted. */
  inserted(first: number, last = first): Span {
    const start = this.insertBounds.get(first);
    return { start, length: this.insertBounds.get(last + 1) - start };
  }

  /** What the revisions from `first` to `last` deleted, once for each time that they did. */
  deleted(first: number, last: number): Span[] {
    const spans: Span[] = [];
    for (let at = this.deleteBounds.get(first); at < this.deleteBounds.get(last + 1); at++) {
      pushSpan(spans, this.deleteStarts.get(at), this.deleteLengths.get(at));
    }
    return spans;
  }
}

/** Adds a span to a list, joined to the last one if it lies directly before or after it. */
export function pushSpan(spans: Span[], start: number, length: number): void {
  const last = spans.at(-1);
  if (last !== undefined && (last.start + last.length === start || start + length === last.start)) {
    spans[spans.length - 1] = { start: Math.min(last.start, start), length: last.length + length };
  } else {
    spans.push({ start, length });
  }
}
