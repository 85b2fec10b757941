import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import type { Side } from '../assertions.js';
import { CharacterTable, PAGE_LENGTH } from './character-table.js';
import { CountedTree } from './counted-tree.js';
import { firstUnder, lastUnder, Piece } from './piece.js';

/** The root of the tree, before the first character. It has only right children. */
export const START = -1;

/** Which of its two texts the weave is asked about. */
export type Lens = 'current' | 'base';

export interface Anchor {
  readonly parent: number;
  readonly side: Side;
}

/** Characters with consecutive numbers. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

const ESTIMATED_BYTES_PER_PIECE = 200;
const ESTIMATED_BYTES_PER_CHARACTER = 2;

/**
 * Every character ever inserted in a work, in one order: the in-order walk of Fugue's tree, where
 * each is a left or right child of an earlier one. The tree does not depend on the order in which
 * inserts arrive, so neither does the text.
 *
 * Characters are numbered as they arrive. Beside the current text the weave keeps a second one,
 * the base, from which its owner can leave out changes to read or edit an earlier state.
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

  /** The text, or its first `length` code points. */
  text(lens: Lens, length = this.length(lens)): string {
    const spans = this.spans(lens, 0, length);
    return spans.map((span) => this.characters.text(span.start, span.length)).join('');
  }

  /** The characters that make up a stretch of a text, in its order. */
  spans(lens: Lens, offset: number, length: number): Span[] {
    if (length === 0) return [];
    const spans: Span[] = [];
    let [piece, skip] = this.order.locate(offset, lens);
    for (let left = length; ; skip = 0) {
      const taken = Math.min(piece.length - skip, left);
      spans.push({ start: piece.start + skip, length: taken });
      left -= taken;
      if (left === 0) return spans;
      piece = present(this.order.next(piece, lens));
    }
  }

  /**
   * Where text typed at an offset goes in the tree. By Fugue's rule it is a right child of the
   * character before it if that has none yet, and otherwise a left child of the very next one.
   */
  anchorAt(lens: Lens, offset: number): Anchor {
    let before = this.root;
    if (offset > 0) {
      const [piece, within] = this.order.locate(offset - 1, lens);
      if (within + 1 < piece.length) return { parent: piece.start + within + 1, side: 'left' };
      before = piece;
    }
    if (before.right?.some((child) => lens === 'current' || child.isInBase) !== true) {
      return { parent: before.end - 1, side: 'right' };
    }
    const next = this.order.next(before, lens === 'base' ? 'baseWoven' : undefined);
    return { parent: present(next).start, side: 'left' };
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

  /** Deletes characters from both the current text and the base. */
  delete(span: Span): void {
    this.update(span, (piece) => {
      piece.deletes++;
      piece.baseDeletes++;
    });
  }

  /** Takes an insert out of the base, or puts it back. */
  setInsertInBase(span: Span, isInBase: boolean): void {
    this.update(span, (piece) => (piece.isInBase = isInBase));
  }

  /** Takes a delete out of the base, or puts it back. */
  setDeleteInBase(span: Span, isInBase: boolean): void {
    this.update(span, (piece) => (piece.baseDeletes += isInBase ? 1 : -1));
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
    const woven = piece.isInBase ? piece.length : 0;
    const current = piece.deletes === 0 ? piece.length : 0;
    this.order.recount(piece, current, piece.baseDeletes === 0 ? woven : 0, woven);
  }
}

/** Whether a right child numbered `start` can simply lengthen its parent's piece. */
function isTypingOn(piece: Piece, start: number): boolean {
  const isUntouched = piece.deletes === 0 && piece.isInBase && piece.right === undefined;
  return isUntouched && piece.end === start && start % PAGE_LENGTH !== 0;
}
