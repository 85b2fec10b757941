import { RESULT_UNITS_MAX } from '../runtime/limits.js';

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

/** Says when items of any size have made a result large enough. */
export class ResultSize {
  private units = 0;

  /** The first item always fits. */
  fits(item: object): boolean {
    const wasEmpty = this.units === 0;
    this.units += JSON.stringify(item).length;
    return wasEmpty || this.units <= RESULT_UNITS_MAX;
  }
}
