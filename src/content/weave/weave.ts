import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import type { Side } from '../assertions.js';
import type { ColumnReader, ColumnWriter } from '../columns.js';
import { CharacterTable, PAGE_LENGTH } from './character-table.js';
import { CountedTree, type Measure } from './counted-tree.js';
import { firstUnder, inOrder, lastUnder, Piece } from './piece.js';
import { readPieces, writePieces } from './piece-columns.js';
import type { Extent, Range, Span } from './stretches.js';

/** The root of the tree, before the first character. It has only right children. */
export const START = -1;

/** Which of its two texts the weave is asked about. */
export type Lens = 'current' | 'base';

export interface Anchor {
  readonly parent: number;
  readonly side: Side;
}

const ESTIMATED_BYTES_PER_PIECE = 200;
const ESTIMATED_BYTES_PER_CHARACTER = 2;

/**
 * Every character ever inserted in a work, in one order: the in-order walk of Fugue's tree, where
 * each is a left or right child of an earlier one. The tree does not depend on the order in which
 * inserts arrive, so neither does the text.
 *
 * Characters are numbered as they arrive. Beside the current text the weave keeps a second one,
 * the base, from which its owner can leave out changes to read or edit an earlier state. A
 * character's rank is its place among all that were ever inserted; it holds until the next insert.
 */
export class Weave {
  private readonly characters = new CharacterTable();
  private readonly root = new Piece(START + 1, 0);
  private readonly order = new CountedTree(this.root);

  /** `precedes` orders siblings, and must do so alike on every node. */
  constructor(private readonly precedes: (a: number, b: number) => boolean) {}

  /** How many characters have been inserted; so also the number that the next one gets. */
  get size(): number {
    return this.characters.length;
  }

  get estimatedBytes(): number {
    const pieces = this.characters.pieceCount * ESTIMATED_BYTES_PER_PIECE;
    return pieces + this.size * ESTIMATED_BYTES_PER_CHARACTER;
  }

  length(lens: Lens): number {
    return this.order.total(lens);
  }

  /** A stretch of a text. */
  text(lens: Lens, offset: number, length: number): string {
    return this.spans(lens, offset, length)
      .map((span) => this.textOf(span))
      .join('');
  }

  /** The text of a span that `spans` gave, or of a part of one. */
  textOf({ start, length }: Span): string {
    return this.characters.text(start, length);
  }

  /** The characters that make up a stretch of a text, or of the whole weave, in its order. */
  spans(measure: Measure, offset: number, length: number): Span[] {
    if (length === 0) return [];
    if (offset === 0 && length === this.order.total(measure)) {
      return this.order
        .items(measure)
        .map((piece) => ({ start: piece.start, length: piece.length }));
    }
    const spans: Span[] = [];
    let [piece, skip] = this.order.locate(offset, measure);
    for (let left = length; ; skip = 0) {
      const taken = Math.min(piece.length - skip, left);
      spans.push({ start: piece.start + skip, length: taken });
      left -= taken;
      if (left === 0) return spans;
      piece = present(this.order.next(piece, measure));
    }
  }

  /** The character at an offset; at -1, the start. */
  characterAt(measure: Measure, offset: number): number {
    if (offset < 0) return START;
    const [piece, within] = this.order.locate(offset, measure);
    return piece.start + within;
  }

  /** How many characters that count under a measure lie before this one. */
  offsetOf(measure: Measure, character: number): number {
    const piece = this.characters.pieceAt(character);
    return this.order.offsetOf(piece, measure) + (piece[measure] > 0 ? character - piece.start : 0);
  }

  shows(lens: Lens, character: number): boolean {
    return this.characters.pieceAt(character)[lens] > 0;
  }

  rankOf(character: number): number {
    return character === START ? START : this.offsetOf('woven', character);
  }

  /** The rank of the character at an offset of a text. At its length, that of the weave's end. */
  rankAt(lens: Lens, offset: number): number {
    return offset === this.length(lens) ? this.size : this.rankOf(this.characterAt(lens, offset));
  }

  /** How many characters of a text lie before a rank. */
  offsetAtRank(lens: Lens, rank: number): number {
    if (rank === this.size) return this.length(lens);
    return this.offsetOf(lens, this.characterAt('woven', rank));
  }

  rangeOf({ first, last }: Extent): Range {
    return { start: this.rankOf(first), end: this.rankOf(last) + 1 };
  }

  extentOf({ start, end }: Range): Extent {
    return { first: this.characterAt('woven', start), last: this.characterAt('woven', end - 1) };
  }

  /** Where the characters of a span lie. */
  rangesOf({ start, length }: Span): Range[] {
    const ranges: Range[] = [];
    for (let at = start; at < start + length;) {
      const end = Math.min(this.characters.pieceAt(at).end, start + length);
      const rank = this.rankOf(at);
      ranges.push({ start: rank, end: rank + end - at });
      at = end;
    }
    return ranges;
  }

  /** The character before this one, deleted or not, among those that a text's changes inserted. */
  previous(lens: Lens, character: number): number {
    return this.characterAt(wovenBy(lens), this.offsetOf(wovenBy(lens), character) - 1);
  }

  /**
   * Where text typed after a character goes in the tree, and whether what follows it is deleted. By
   * Fugue's rule it is a right child of that character if it has none yet, and otherwise a left
   * child of the very next one.
   */
  anchorAfter(lens: Lens, character: number): Anchor & { readonly precedesDeleted: boolean } {
    const before = character === START ? this.root : this.characters.pieceAt(character);
    if (character + 1 < before.end) {
      return { parent: character + 1, side: 'left', precedesDeleted: before[lens] === 0 };
    }
    const next = this.order.next(before, wovenBy(lens));
    const precedesDeleted = next?.[lens] === 0;
    if (before.right?.some((child) => lens === 'current' || child.isInBase) !== true) {
      return { parent: character, side: 'right', precedesDeleted };
    }
    return { parent: present(next).start, side: 'left', precedesDeleted };
  }

  /** Adds text, which must not be empty, to both the current text and the base. */
  insert({ parent, side }: Anchor, text: string): void {
    const start = this.size;
    const target = side === 'left' ? this.startingAt(parent) : this.endingAt(parent);
    this.characters.append(text);

    const pageEnd = start - (start % PAGE_LENGTH) + PAGE_LENGTH;
    const length = Math.min(this.size, pageEnd) - start;
    let last = target;
    if (side === 'right' && isTypingOn(target, start)) {
      target.length += length;
      this.recount(target);
    } else {
      last = this.attach(new Piece(start, length), target, side);
    }
    while (last.end < this.size) {
      const next = new Piece(last.end, Math.min(this.size - last.end, PAGE_LENGTH));
      last = this.attach(next, last, 'right');
    }
  }

  /** Deletes or revives characters in both the current text and the base. */
  setDeleted(span: Span, isDeleted: boolean): void {
    this.update(span, (piece) => (piece.isDeleted = piece.isDeletedInBase = isDeleted));
  }

  /** Takes an insert out of the base, or puts it back. */
  setInsertInBase(span: Span, isInBase: boolean): void {
    this.update(span, (piece) => (piece.isInBase = isInBase));
  }

  setDeletedInBase(span: Span, isDeleted: boolean): void {
    this.update(span, (piece) => (piece.isDeletedInBase = isDeleted));
  }

  write(out: ColumnWriter): void {
    out.next().text(this.characters.wholeText());
    writePieces(out, this.root, this.characters);
  }

  /** Call it while the weave is empty. The base becomes the current text. */
  read(input: ColumnReader): void {
    this.characters.append(input.next().text());
    readPieces(input, this.root, this.characters);
    const pieces = inOrder(this.root);
    for (const piece of pieces) {
      piece.woven = piece.baseWoven = piece.length;
      piece.current = piece.base = piece.isDeleted ? 0 : piece.length;
    }
    this.order.fill(pieces);
  }

  private attach(piece: Piece, parent: Piece, side: Side): Piece {
    const siblings = (side === 'left' ? parent.left : parent.right) ?? [];
    const rank = firstIndexWhere(siblings.length, (index) =>
      this.precedes(piece.start, present(siblings[index]).start),
    );
    if (side === 'left') {
      const next = siblings[rank];
      this.order.insert(piece, 'before', next === undefined ? parent : firstUnder(next));
      parent.left = siblings.toSpliced(rank, 0, piece);
    } else {
      const previous = rank > 0 ? siblings[rank - 1] : undefined;
      this.order.insert(piece, 'after', previous === undefined ? parent : lastUnder(previous));
      parent.right = siblings.toSpliced(rank, 0, piece);
    }
    this.characters.add(piece);
    this.recount(piece);
    return piece;
  }

  private update({ start, length }: Span, change: (piece: Piece) => unknown): void {
    const end = start + length;
    for (let at = start; at < end;) {
      const piece = this.startingAt(at);
      if (piece.end > end) this.cut(piece, end);
      change(piece);
      this.recount(piece);
      at = piece.end;
      this.healAt(piece.start);
    }
    if (length > 0) this.healAt(end);
  }

  private startingAt(character: number): Piece {
    const piece = this.characters.pieceAt(character);
    return piece.start === character ? piece : this.cut(piece, character);
  }

  private endingAt(character: number): Piece {
    if (character === START) return this.root;
    const piece = this.characters.pieceAt(character);
    if (piece.end > character + 1) this.cut(piece, character + 1);
    return piece;
  }

  private cut(piece: Piece, at: number): Piece {
    const rest = piece.cut(at);
    this.order.insert(rest, 'after', piece);
    this.characters.add(rest);
    this.recount(piece);
    this.recount(rest);
    return rest;
  }

  /** Undoes a cut that is no longer needed, so that a run of backspaces leaves one piece. */
  private healAt(character: number): void {
    if (character % PAGE_LENGTH === 0 || character === this.size) return;
    const first = this.characters.pieceAt(character - 1);
    const second = this.characters.pieceAt(character);
    if (first.holder !== second.holder || !first.canAbsorb(second)) return;
    first.absorb(second);
    this.recount(first);
    this.recount(second);
    this.order.remove(second);
    this.characters.remove(second);
  }

  private recount(piece: Piece): void {
    const { length } = piece;
    const baseWoven = piece.isInBase ? length : 0;
    const base = piece.isDeletedInBase ? 0 : baseWoven;
    this.order.recount(piece, piece.isDeleted ? 0 : length, length, base, baseWoven);
  }
}

function wovenBy(lens: Lens): Measure {
  return lens === 'base' ? 'baseWoven' : 'woven';
}

/** Whether a right child numbered `start` can simply lengthen its parent's piece. */
function isTypingOn(piece: Piece, start: number): boolean {
  const isShown = !piece.isDeleted && !piece.isDeletedInBase && piece.isInBase;
  return isShown && piece.right === undefined && piece.end === start && start % PAGE_LENGTH !== 0;
}
