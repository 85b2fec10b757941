import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { IntList } from '../reconciliation/int-list.js';
import { present } from '../runtime/invariant.js';

/** The parts of a snapshot. Like data goes in a column of its own, since it compresses better. */
export class ColumnWriter {
  private readonly columns: ByteWriter[] = [];

  next(): ByteWriter {
    const column = new ByteWriter();
    this.columns.push(column);
    return column;
  }

  /** Spells a list by its stretches of equal steps, which typing makes long. */
  series(list: IntList): void {
    const values = list.view();
    const [steps, lengths] = [this.next(), this.next().uint(values.length)];
    for (let start = 0, last = 0; start < values.length;) {
      const step = (values[start] ?? 0) - last;
      let end = start + 1;
      while (end < values.length && (values[end] ?? 0) - (values[end - 1] ?? 0) === step) end++;
      steps.int(step);
      lengths.uint(end - start);
      last += step * (end - start);
      start = end;
    }
  }

  finish(): Uint8Array[] {
    return this.columns.map((column) => column.view());
  }
}

export class ColumnReader {
  private taken = 0;

  constructor(private readonly columns: readonly Uint8Array[]) {}

  next(): ByteReader {
    return new ByteReader(present(this.columns[this.taken++]));
  }

  /** Adds a series to a list. */
  series(list: IntList): void {
    const [steps, lengths] = [this.next(), this.next()];
    const values = list.extend(lengths.uint());
    for (let at = 0, value = 0; at < values.length;) {
      const step = steps.int() | 0;
      for (const end = at + lengths.uint(values.length - at); at < end; at++) {
        values[at] = value += step;
      }
    }
  }
}
