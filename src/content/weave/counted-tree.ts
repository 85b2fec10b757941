import { present } from '../../runtime/invariant.js';

const FANOUT_MAX = 32;

/** The four ways in which a stretch of the weave is counted, in characters. */
export interface Counts {
  /** In the present text. */
  current: number;
  /** Ever inserted. */
  woven: number;
  /** In the text of the base, which is the earlier state that the weave was last turned to. */
  base: number;
  /** Inserted by the base's changes, whether or not they were deleted again. */
  baseWoven: number;
}

export type Measure = keyof Counts;

export interface Counted<T> extends Counts {
  holder: TreeNode<T> | undefined;
}

/** A leaf has only `items`, and any other node only `children`. */
export interface TreeNode<T> extends Counts {
  parent: TreeNode<T> | undefined;
  readonly children: TreeNode<T>[];
  readonly items: T[];
}

/** Spelled out, because a computed property is several times slower on this hot path. */
function count(counts: Counts, measure: Measure): number {
  if (measure === 'current') return counts.current;
  if (measure === 'woven') return counts.woven;
  return measure === 'base' ? counts.base : counts.baseWoven;
}

/** A sequence that finds an offset, under any measure, in logarithmic time. */
export class CountedTree<T extends Counted<T>> {
  private root: TreeNode<T>;

  /** The first item stays first for good, so the tree is never empty. */
  constructor(first: T) {
    this.root = nodeOf([], [first]);
  }

  /** Replaces all items by these, which have their counts. */
  fill(items: readonly T[]): void {
    let level = inGroups(items).map((group) => nodeOf([], group));
    while (level.length > 1) level = inGroups(level).map((group) => nodeOf(group, []));
    this.root = present(level[0]);
  }

  total(measure: Measure): number {
    return count(this.root, measure);
  }

  /** The item that holds an offset below the total, and the offset within it. */
  locate(offset: number, measure: Measure): [item: T, offset: number] {
    let rest = offset;
    const pick = <E extends Counts>(entries: readonly E[]): E => {
      for (const entry of entries) {
        if (rest < count(entry, measure)) return entry;
        rest -= count(entry, measure);
      }
      throw new RangeError(`offset ${offset} is past the end`);
    };
    let node = this.root;
    while (node.children.length > 0) node = pick(node.children);
    const item = pick(node.items);
    return [item, rest];
  }

  /** How much lies before an item. */
  offsetOf(item: T, measure: Measure): number {
    let node = present(item.holder);
    let offset = countBefore(node.items, item, measure);
    for (; node.parent !== undefined; node = node.parent) {
      offset += countBefore(node.parent.children, node, measure);
    }
    return offset;
  }

  /** In order, the items that count for something under `measure`. */
  items(measure: Measure): T[] {
    const found: T[] = [];
    const visit = (node: TreeNode<T>): void => {
      for (const child of node.children) if (count(child, measure) > 0) visit(child);
      for (const item of node.items) if (count(item, measure) > 0) found.push(item);
    };
    visit(this.root);
    return found;
  }

  /** The next item that counts for something under `measure`. */
  next(item: T, measure: Measure): T | undefined {
    let node = present(item.holder);
    const neighbour = firstCounting(node.items, node.items.indexOf(item) + 1, measure);
    if (neighbour !== undefined) return neighbour;

    for (let parent = node.parent; parent !== undefined; node = parent, parent = node.parent) {
      let later = firstCounting(parent.children, parent.children.indexOf(node) + 1, measure);
      if (later === undefined) continue;
      while (later.children.length > 0) later = present(firstCounting(later.children, 0, measure));
      return firstCounting(later.items, 0, measure);
    }
    return undefined;
  }

  /** Adds an item that counts for nothing yet. */
  insert(item: T, where: 'before' | 'after', neighbour: T): void {
    const leaf = present(neighbour.holder);
    leaf.items.splice(leaf.items.indexOf(neighbour) + (where === 'after' ? 1 : 0), 0, item);
    item.holder = leaf;
    if (leaf.items.length > FANOUT_MAX) this.split(leaf);
  }

  /** Removes an item that counts for nothing, and that shares its leaf with another. */
  remove(item: T): void {
    const { items } = present(item.holder);
    items.splice(items.indexOf(item), 1);
    item.holder = undefined;
  }

  recount(item: T, current: number, woven: number, base: number, baseWoven: number): void {
    const moreCurrent = current - item.current;
    const moreBase = base - item.base;
    const moreWoven = woven - item.woven;
    const moreBaseWoven = baseWoven - item.baseWoven;
    item.current = current;
    item.woven = woven;
    item.base = base;
    item.baseWoven = baseWoven;
    for (let node = item.holder; node !== undefined; node = node.parent) {
      node.current += moreCurrent;
      node.base += moreBase;
      node.woven += moreWoven;
      node.baseWoven += moreBaseWoven;
    }
  }

  private split(node: TreeNode<T>): void {
    const half = FANOUT_MAX / 2;
    const second = nodeOf(node.children.splice(half), node.items.splice(half));
    node.current -= second.current;
    node.woven -= second.woven;
    node.base -= second.base;
    node.baseWoven -= second.baseWoven;

    const { parent } = node;
    if (parent === undefined) {
      this.root = nodeOf([node, second], []);
      return;
    }
    parent.children.splice(parent.children.indexOf(node) + 1, 0, second);
    second.parent = parent;
    if (parent.children.length > FANOUT_MAX) this.split(parent);
  }
}

/** Each has room to grow. */
function inGroups<E>(entries: readonly E[]): E[][] {
  const size = (3 * FANOUT_MAX) / 4;
  const length = Math.ceil(entries.length / size);
  return Array.from({ length }, (_, index) => entries.slice(index * size, (index + 1) * size));
}

function nodeOf<T extends Counted<T>>(children: TreeNode<T>[], items: T[]): TreeNode<T> {
  const node = { current: 0, woven: 0, base: 0, baseWoven: 0, parent: undefined, children, items };
  for (const child of children) child.parent = node;
  for (const item of items) item.holder = node;
  for (const entry of children.length > 0 ? children : items) {
    node.current += entry.current;
    node.woven += entry.woven;
    node.base += entry.base;
    node.baseWoven += entry.baseWoven;
  }
  return node;
}

function countBefore<E extends Counts>(entries: readonly E[], end: E, measure: Measure): number {
  let total = 0;
  for (const entry of entries) {
    if (entry === end) break;
    total += count(entry, measure);
  }
  return total;
}

function firstCounting<E extends Counts>(
  entries: readonly E[],
  from: number,
  measure: Measure,
): E | undefined {
  for (let index = from; index < entries.length; index++) {
    const entry = present(entries[index]);
    if (count(entry, measure) > 0) return entry;
  }
  return undefined;
}
