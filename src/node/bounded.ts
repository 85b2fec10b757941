/** The start of a list that may be longer. */
export interface Bounded<Item> {
  readonly items: Item[];
  readonly isCut: boolean;
}

/** Takes at most one item more than it keeps. */
export function bounded<Item>(all: Iterable<Item>, limit: number): Bounded<Item> {
  const items: Item[] = [];
  for (const item of all) {
    if (items.length === limit) return { items, isCut: true };
    items.push(item);
  }
  return { items, isCut: false };
}
