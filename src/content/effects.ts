import { IntList } from '../reconciliation/int-list.js';
import { pushSpan, type Span } from './weave/stretches.js';

/** What each revision of a work did, in the weave's numbers for characters. */
export class Effects {
  /** Revision n inserted the characters from entry n up to entry n + 1. */
  private readonly insertBounds = new IntList();
  /** Revision n's spans in `alteredStarts` and `alteredLengths` begin at entry n. */
  private readonly firstAltered = new IntList();
  private readonly alteredStarts = new IntList();
  private readonly alteredLengths = new IntList();

  constructor() {
    this.insertBounds.push(0);
  }

  /** Begins the next revision. */
  begin(insertedCount: number): void {
    this.insertBounds.push(this.insertBounds.get(this.insertBounds.length - 1) + insertedCount);
    this.firstAltered.push(this.alteredStarts.length);
  }

  /** Notes that the newest revision deleted or revived these characters. */
  addAltered({ start, length }: Span): void {
    this.alteredStarts.push(start);
    this.alteredLengths.push(length);
  }

  revisionThatInserted(character: number): number {
    return this.insertBounds.countUpTo(character) - 1;
  }

  /** What the revisions from `first` to `last` inserted. */
  inserted(first: number, last = first): Span {
    const start = this.insertBounds.get(first);
    return { start, length: this.insertBounds.get(last + 1) - start };
  }

  /** What the revisions from `first` to `last` deleted or revived. */
  altered(first: number, last: number): Span[] {
    const isNewest = last + 1 === this.firstAltered.length;
    const end = isNewest ? this.alteredStarts.length : this.firstAltered.get(last + 1);
    const spans: Span[] = [];
    for (let at = this.firstAltered.get(first); at < end; at++) {
      pushSpan(spans, this.alteredStarts.get(at), this.alteredLengths.get(at));
    }
    return spans;
  }
}

/** Takes consecutive revisions together, since they inserted consecutive characters. */
export function eachStreak(
  revisions: readonly number[],
  visit: (first: number, last: number) => void,
): void {
  let first: number | undefined;
  revisions.forEach((last, index) => {
    first ??= last;
    if (revisions[index + 1] === last + 1) return;
    visit(first, last);
    first = undefined;
  });
}
