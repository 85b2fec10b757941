import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import { codePointLength, indexAfter } from '../code-points.js';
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
  private pieces = 0;

  get length(): number {
    return this.count;
  }

  get pieceCount(): number {
    return this.pieces;
  }

  /** Gives the next numbers to the code points of `text`. */
  append(text: string): void {
    for (let from = 0; from < text.length;) {
      if (this.count % PAGE_LENGTH === 0) this.pages.push({ text: '', length: 0, pieces: [] });
      const page = this.pageOf(this.count);
      const part = text.slice(from, indexAfter(text, from, PAGE_LENGTH - page.length));
      const length = part.length === 1 ? 1 : codePointLength(part);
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

  pieceAt(character: number): Piece {
    const { pieces } = this.pageOf(character);
    return present(pieces[countStartingBy(pieces, character) - 1]);
  }

  add(piece: Piece): void {
    const { pieces } = this.pageOf(piece.start);
    pieces.splice(countStartingBy(pieces, piece.start), 0, piece);
    this.pieces++;
  }

  remove(piece: Piece): void {
    const { pieces } = this.pageOf(piece.start);
    pieces.splice(countStartingBy(pieces, piece.start) - 1, 1);
    this.pieces--;
  }

  private pageOf(character: number): Page {
    return present(this.pages[Math.floor(character / PAGE_LENGTH)]);
  }
}

function countStartingBy(pieces: readonly Piece[], character: number): number {
  return firstIndexWhere(pieces.length, (index) => present(pieces[index]).start > character);
}
