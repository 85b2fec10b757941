import { present } from '../../runtime/invariant.js';
import type { Counted, TreeNode } from './counted-tree.js';

/**
 * A run of characters with consecutive numbers and one state. In Fugue's tree each is the only
 * child of the one before it, on the right; so only the ends of a piece have other children.
 */
export class Piece implements Counted<Piece> {
  current = 0;
  woven = 0;
  base = 0;
  baseWoven = 0;
  holder: TreeNode<Piece> | undefined = undefined;

  isDeleted = false;
  isDeletedInBase = false;
  isInBase = true;

  /** The left children of its first character, and the right children of its last, in order. */
  left: Piece[] | undefined = undefined;
  right: Piece[] | undefined = undefined;

  constructor(
    readonly start: number,
    public length: number,
  ) {}

  get end(): number {
    return this.start + this.length;
  }

  /** Cuts off the characters from number `at` on, which become this piece's one right child. */
  cut(at: number): Piece {
    const rest = new Piece(at, this.end - at);
    rest.isDeleted = this.isDeleted;
    rest.isDeletedInBase = this.isDeletedInBase;
    rest.isInBase = this.isInBase;
    rest.right = this.right;
    this.right = [rest];
    this.length -= rest.length;
    return rest;
  }

  /** Whether the two could have come from one `cut`, given that their numbers are consecutive. */
  canAbsorb(next: Piece): boolean {
    return (
      this.isDeleted === next.isDeleted &&
      this.isDeletedInBase === next.isDeletedInBase &&
      this.isInBase === next.isInBase &&
      this.right?.length === 1 &&
      this.right[0] === next &&
      next.left === undefined
    );
  }

  absorb(next: Piece): void {
    this.length += next.length;
    this.right = next.right;
    next.length = 0;
  }
}

/** The piece that comes first in the subtree of `root`. */
export function firstUnder(root: Piece): Piece {
  let piece = root;
  for (let child = piece.left?.[0]; child !== undefined; child = piece.left?.[0]) piece = child;
  return piece;
}

/** The piece that comes last in the subtree of `root`. */
export function lastUnder(root: Piece): Piece {
  let piece = root;
  for (let child = piece.right?.at(-1); child !== undefined; child = piece.right?.at(-1)) {
    piece = child;
  }
  return piece;
}

/** The subtree of `root`, in the order of the weave. It may be as deep as it is large. */
export function inOrder(root: Piece): Piece[] {
  const ordered: Piece[] = [];
  const waiting = [root];
  /** For each that waits, whether its left children have been put in line already. */
  const areOpened = [false];
  const wait = (children: readonly Piece[] | undefined): void => {
    for (let index = (children?.length ?? 0) - 1; index >= 0; index--) {
      waiting.push(present(children?.[index]));
      areOpened.push(false);
    }
  };
  for (let piece = waiting.pop(); piece !== undefined; piece = waiting.pop()) {
    if (areOpened.pop() === true || piece.left === undefined) {
      ordered.push(piece);
      wait(piece.right);
    } else {
      waiting.push(piece);
      areOpened.push(true);
      wait(piece.left);
    }
  }
  return ordered;
}
