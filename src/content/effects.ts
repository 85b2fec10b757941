import { IntList } from '../reconciliation/int-list.js';
import type { ColumnReader, ColumnWriter } from './columns.js';
import type { Span } from './weave/stretches.js';

/** What each revision of a work did, in the weave's numbers for characters. */
export class Effects {
  /** Revision n inserted the characters from entry n - 1 up to entry n. */
  private readonly insertEnds = new IntList();
  /** Revision n's spans in the three lists below begin at entry n. */
  private readonly firstAltered = new IntList();
  private readonly alteredStarts = new IntList();
  private readonly alteredLengths = new IntList();
  private readonly alteredCodes = new IntList();

  /** Begins the next revision. */
  begin(insertedCount: number): void {
    this.insertEnds.push(this.insertStart(this.insertEnds.length) + insertedCount);
    this.firstAltered.push(this.alteredStarts.length);
  }

  /** Notes that the newest revision deleted or revived these characters, as the code says. */
  addAltered({ start, length }: Span, code: number): void {
    this.alteredStarts.push(start);
    this.alteredLengths.push(length);
    this.alteredCodes.push(code);
  }

  eachAltered(
    visit: (start: number, length: number, revision: number, code: number) => void,
  ): void {
    const [firsts, starts] = [this.firstAltered.view(), this.alteredStarts.view()];
    const [lengths, codes] = [this.alteredLengths.view(), this.alteredCodes.view()];
    for (let at = 0, next = 0; at < starts.length; at++) {
      while (next < firsts.length && (firsts[next] ?? 0) <= at) next++;
      visit(starts[at] ?? 0, lengths[at] ?? 0, next - 1, codes[at] ?? 0);
    }
  }

  revisionThatInserted(character: number): number {
    // Typing asks about the last keystroke.
    const newest = this.insertEnds.length - 1;
    return character >= this.insertStart(newest) ? newest : this.insertEnds.countUpTo(character);
  }

  /** What the revisions from `first` to `last` inserted. */
  inserted(first: number, last = first): Span {
    const start = this.insertStart(first);
    return { start, length: this.insertEnds.get(last) - start };
  }

  /** What the revisions from `first` to `last` deleted or revived. */
  altered(first: number, last: number): Span[] {
    const isNewest = last + 1 === this.firstAltered.length;
    const end = isNewest ? this.alteredStarts.length : this.firstAltered.get(last + 1);
    const spans: Span[] = [];
    // A run of backspaces is joined here, so that it does not make a span for each.
    for (let at = this.firstAltered.get(first); at < end;) {
      let start = this.alteredStarts.get(at);
      let length = this.alteredLengths.get(at);
      for (at++; at < end; at++) {
        const next = this.alteredStarts.get(at);
        const more = this.alteredLengths.get(at);
        if (next !== start + length && next + more !== start) break;
        start = Math.min(start, next);
        length += more;
      }
      spans.push({ start, length });
    }
    return spans;
  }

  write(out: ColumnWriter): void {
    for (const list of this.lists) out.series(list);
  }

  read(input: ColumnReader): void {
    for (const list of this.lists) input.series(list);
  }

  private get lists(): IntList[] {
    const altered = [this.alteredStarts, this.alteredLengths, this.alteredCodes];
    return [this.insertEnds, this.firstAltered, ...altered];
  }

  private insertStart(revision: number): number {
    return revision === 0 ? 0 : this.insertEnds.get(revision - 1);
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
