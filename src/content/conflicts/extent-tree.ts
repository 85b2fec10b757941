import { present } from '../../runtime/invariant.js';
import type { Range } from '../weave/stretches.js';

interface TreeNode<T> {
  readonly item: T;
  left: TreeNode<T> | undefined;
  right: TreeNode<T> | undefined;
  height: number;
  /** The item under this node that ends last. */
  furthest: T;
}

/**
 * An interval tree, balanced as an AVL tree. It keeps no ranks: they shift with every insert, but
 * never change order.
 */
export class ExtentTree<T> {
  private root: TreeNode<T> | undefined;

  constructor(private readonly rangeOf: (item: T) => Range) {}

  add(item: T): void {
    this.root = this.addUnder(this.root, item);
  }

  /** Ascending by start. */
  overlapping({ start, end }: Range): T[] {
    const found: T[] = [];
    const visit = (node: TreeNode<T> | undefined): void => {
      if (node === undefined || this.rangeOf(node.furthest).end <= start) return;
      visit(node.left);
      const range = this.rangeOf(node.item);
      if (range.start >= end) return;
      if (range.end > start) found.push(node.item);
      visit(node.right);
    };
    visit(this.root);
    return found;
  }

  private addUnder(node: TreeNode<T> | undefined, item: T): TreeNode<T> {
    if (node === undefined) {
      return { item, left: undefined, right: undefined, height: 1, furthest: item };
    }
    const side = this.rangeOf(item).start < this.rangeOf(node.item).start ? 'left' : 'right';
    const other = side === 'left' ? 'right' : 'left';
    const child = (node[side] = this.addUnder(node[side], item));
    if (child.height - heightOf(node[other]) < 2) return this.refreshed(node);
    if (heightOf(child[other]) > heightOf(child[side])) node[side] = this.raise(child, other);
    return this.raise(node, side);
  }

  /** Rotates a node's child into its place. */
  private raise(node: TreeNode<T>, side: 'left' | 'right'): TreeNode<T> {
    const other = side === 'left' ? 'right' : 'left';
    const child = present(node[side]);
    node[side] = child[other];
    child[other] = this.refreshed(node);
    return this.refreshed(child);
  }

  private refreshed(node: TreeNode<T>): TreeNode<T> {
    node.height = 1 + Math.max(heightOf(node.left), heightOf(node.right));
    node.furthest = node.item;
    for (const child of [node.left, node.right]) {
      if (child === undefined) continue;
      const isFurther = this.rangeOf(child.furthest).end > this.rangeOf(node.furthest).end;
      if (isFurther) node.furthest = child.furthest;
    }
    return node;
  }
}

function heightOf(node: TreeNode<unknown> | undefined): number {
  return node?.height ?? 0;
}
