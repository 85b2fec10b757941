import type { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { overlapping, type Range, rangeOfSpan, type Span } from './weave/stretches.js';

/** A stretch of some text whose characters have one note. */
export interface Noted<Note> {
  readonly offset: number;
  readonly length: number;
  readonly note: Note;
  /** How many of the characters that were given the note come before these. */
  readonly skipped: number;
}

/** What was said of characters when they were inserted, and holds for good. */
export class CharacterNotes<Note> {
  /** By the characters' numbers, ascending. */
  private readonly entries: (Range & { readonly note: Note })[] = [];

  get count(): number {
    return this.entries.length;
  }

  /** The characters must be newer than all that have a note. */
  add(span: Span, note: Note): void {
    this.entries.push({ ...rangeOfSpan(span), note });
  }

  write(out: ByteWriter, writeNote: (note: Note) => unknown): void {
    out.list(this.entries, ({ start, end, note }) => {
      out.uint(start).uint(end - start);
      writeNote(note);
    });
  }

  read(input: ByteReader, readNote: () => Note): void {
    for (let count = input.uint(); count > 0; count--) {
      this.add({ start: input.uint(), length: input.uint() }, readNote());
    }
  }

  /** The notes in the text that these spans make up, in order. */
  along(spans: readonly Span[]): Noted<Note>[] {
    const found: Noted<Note>[] = [];
    if (this.entries.length === 0) return found;
    let base = 0;
    for (const span of spans.filter(({ length }) => length > 0)) {
      const range = rangeOfSpan(span);
      for (const { start, end, note } of overlapping(this.entries, range)) {
        const first = Math.max(start, range.start);
        const length = Math.min(end, range.end) - first;
        pushNoted(found, {
          offset: base + first - range.start,
          length,
          note,
          skipped: first - start,
        });
      }
      base += span.length;
    }
    return found;
  }
}

/** Joins what only the cuts of the weave part, since those differ between nodes. */
function pushNoted<Note>(found: Noted<Note>[], next: Noted<Note>): void {
  const last = found.at(-1);
  const continues =
    last?.note === next.note &&
    last.offset + last.length === next.offset &&
    last.skipped + last.length === next.skipped;
  if (continues) found[found.length - 1] = { ...last, length: last.length + next.length };
  else found.push(next);
}
