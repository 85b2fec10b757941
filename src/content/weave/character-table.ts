import { present } from '../../runtime/invariant.js';
import { codePointLength, hasSurrogate, indexAfter } from '../code-points.js';
import type { Piece } from './piece.js';

/** No piece crosses a page, which bounds the cost of finding, cutting and reading one. */
export const PAGE_LENGTH = 512;

interface Page {
  text: string;
  /** In code points. It is less than the text's length only if some take two units. */
  length: number;
  /** Ascending by number, and covering the page. */
  readonly pieces: Piece[];
}

/** Every character ever inserted in a work, by number: its code point, and its piece. */
export class CharacterTable {
  private readonly pages: Page[] = [];
  private count = 0;
  private piecesHeld = 0;

  get length(): number {
    return this.count;
  }

  get pieceCount(): number {
    return this.piecesHeld;
  }

  /** Gives the next numbers to the code points of `text`. */
  append(text: string): void {
    const isNarrow = !hasSurrogate(text);
    for (let from = 0; from < text.length;) {
      if (this.count % PAGE_LENGTH === 0) this.pages.push({ text: '', length: 0, pieces: [] });
      const page = this.pageOf(this.count);
      const room = PAGE_LENGTH - page.length;
      const part = text.slice(from, isNarrow ? from + room : indexAfter(text, from, room));
      const length = isNarrow ? part.length : codePointLength(part);
      page.text += part;
      page.length += length;
      this.count += length;
      from += part.length;
    }
  }

  /** The text of characters that lie in one piece. */
  text(start: number, length: number): string {
    const page = this.pageOf(start);
    const offset = start % PAGE_LENGTH;
    if (page.length === page.text.length) return page.text.slice(offset, offset + length);
    const from = indexAfter(page.text, 0, offset);
    return page.text.slice(from, indexAfter(page.text, from, length));
  }

  /** Of every character, by number. */
  wholeText(): string {
    return this.pages.map((page) => page.text).join('');
  }

  /** By number. */
  pieces(): Piece[] {
    const all: Piece[] = [];
    for (const page of this.pages) all.push(...page.pieces);
    return all;
  }

  pieceAt(character: number): Piece {
    const { pieces } = this.pageOf(character);
    return present(pieces[countStartingBy(pieces, character) - 1]);
  }

  add(piece: Piece): void {
    const { pieces } = this.pageOf(piece.start);
    pieces.splice(countStartingBy(pieces, piece.start), 0, piece);
    this.piecesHeld++;
  }

  /** For a piece whose numbers are above all others'. */
  addLast(piece: Piece): void {
    this.pageOf(piece.start).pieces.push(piece);
    this.piecesHeld++;
  }

  remove(piece: Piece): void {
    const { pieces } = this.pageOf(piece.start);
    pieces.splice(countStartingBy(pieces, piece.start) - 1, 1);
    this.piecesHeld--;
  }

  private pageOf(character: number): Page {
    return present(this.pages[Math.floor(character / PAGE_LENGTH)]);
  }
}

/** Spelled out, because every edit comes here several times. */
function countStartingBy(pieces: readonly Piece[], character: number): number {
  let low = 0;
  for (let high = pieces.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (present(pieces[middle]).start > character) high = middle;
    else low = middle + 1;
  }
  return low;
}
