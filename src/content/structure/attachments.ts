import type { Past } from '../../reconciliation/history.js';
import { type Ancestry, Registers } from '../../reconciliation/register.js';

/** What is attached to what. Each pair of an owner and an item is a register of its ordinal. */
export class Attachments {
  private readonly byOwner = new Map<number, Registers<number | null>>();

  constructor(private readonly ancestry: Ancestry) {}

  /** An ordinal of `null` detaches. */
  write(owner: number, item: number, revision: number, ordinal: number | null): void {
    const items = this.byOwner.get(owner) ?? new Registers<number | null>(this.ancestry);
    this.byOwner.set(owner, items);
    items.write(item, revision, ordinal);
  }

  /**
   * An owner's items by ordinal, and then by id. An attach outlives a concurrent detach, and of
   * concurrent ordinals the lowest counts.
   */
  itemsOf(owner: number, past: Past): number[] {
    const items = this.byOwner.get(owner);
    if (items === undefined) return [];
    const placed: { id: number; ordinal: number }[] = [];
    for (const id of items.ids()) {
      const ordinals = items.latest(id, past).filter((ordinal) => ordinal !== null);
      if (ordinals.length > 0) placed.push({ id, ordinal: ordinals.reduce(lower) });
    }
    return placed.sort((a, b) => a.ordinal - b.ordinal || a.id - b.id).map(({ id }) => id);
  }
}

function lower(a: number, b: number): number {
  return Math.min(a, b);
}
