// The pieces of a weave in a snapshot: by their numbers, each with its children in Fugue's tree.
import type { ByteReader, ByteWriter } from '../../ledger/bytes.js';
import { present } from '../../runtime/invariant.js';
import type { ColumnReader, ColumnWriter } from '../columns.js';
import { type CharacterTable, PAGE_LENGTH } from './character-table.js';
import { Piece } from './piece.js';

// What a piece has, as flags.
const IS_DELETED = 1;
/** Its one right child is the piece with the next numbers. */
const GOES_ON = 2;
const HAS_LEFT = 4;
const HAS_RIGHT = 8;

/** Needless cuts are left out, so that equal weaves are spelled alike. */
export function writePieces(out: ColumnWriter, root: Piece, characters: CharacterTable): void {
  const [shapes, lengths, children] = [out.next(), out.next(), out.next()];
  const pieces = characters.pieces();
  writeChildren(children, root.right ?? [], 0);
  for (let index = 0; index < pieces.length; index++) {
    const first = present(pieces[index]);
    let last = first;
    for (; isOneWith(last, pieces[index + 1]); index++) last = present(pieces[index + 1]);

    const { left, isDeleted } = first;
    const { right, end } = last;
    const goesOn = right?.length === 1 && right[0]?.start === end;
    const onRight = goesOn ? GOES_ON : right === undefined ? 0 : HAS_RIGHT;
    shapes.byte((isDeleted ? IS_DELETED : 0) | (left === undefined ? 0 : HAS_LEFT) | onRight);
    lengths.uint(end - first.start);
    if (left !== undefined) writeChildren(children, left, end);
    if (right !== undefined && !goesOn) writeChildren(children, right, end);
  }
}

/** Fills a table that has its text and no pieces, and hangs them under the root. */
export function readPieces(input: ColumnReader, root: Piece, characters: CharacterTable): void {
  const [shapes, lengths, children] = [input.next().rest(), input.next(), input.next()];
  const pieces: Piece[] = [];
  for (let start = 0; start < characters.length;) {
    const piece = new Piece(start, lengths.uint());
    characters.addLast(piece);
    pieces.push(piece);
    start += piece.length;
  }
  root.right = readChildren(children, characters, 0);
  pieces.forEach((piece, index) => {
    const shape = shapes[index] ?? 0;
    piece.isDeleted = piece.isDeletedInBase = (shape & IS_DELETED) !== 0;
    if (shape & HAS_LEFT) piece.left = readChildren(children, characters, piece.end);
    if (shape & HAS_RIGHT) piece.right = readChildren(children, characters, piece.end);
    if (shape & GOES_ON) piece.right = [present(pieces[index + 1])];
  });
}

function isOneWith(piece: Piece, next: Piece | undefined): boolean {
  return (
    next?.isDeleted === piece.isDeleted &&
    next.start % PAGE_LENGTH !== 0 &&
    next.left === undefined &&
    piece.right?.length === 1 &&
    piece.right[0] === next
  );
}

/** A child is newer than its parent, so none starts before the parent's end. */
function writeChildren(out: ByteWriter, children: readonly Piece[], end: number): void {
  out.uint(children.length);
  for (const { start } of children) out.uint(start - end);
}

function readChildren(
  input: ByteReader,
  characters: CharacterTable,
  end: number,
): Piece[] | undefined {
  const count = input.uint();
  // Most have one, and a list that is pushed to keeps room for more.
  if (count === 1) return [characters.pieceAt(end + input.uint())];
  if (count === 0) return undefined;
  return Array.from({ length: count }, () => characters.pieceAt(end + input.uint()));
}
