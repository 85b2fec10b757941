import type { Hash } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';
import { PUBLISHING_PREFIX, Table, Tally } from './table.js';

/** The lengths of the starts of ranks that are counted. Each start has at most 256 longer ones. */
const LEVELS = [3, 5, 7, 9] as const;
/** Passing over this many items costs less than seeking. */
const WALKED_MAX = 256;

export interface Listed {
  /** Hex digits, by which it is sorted. */
  readonly rank: string;
  readonly subject: Hash;
}

/** Sorted lists of records. They are counted by stretches, so no page costs more for lying deep. */
export class CountedLists {
  private readonly items: Table<Hash>;
  private readonly counts: Tally;

  constructor(store: StagedStore) {
    this.items = new Table(store, `${PUBLISHING_PREFIX}list/`);
    this.counts = new Tally(store, `${PUBLISHING_PREFIX}count/`);
  }

  lengthOf(list: string): number {
    return this.counts.count(list);
  }

  add(list: string, { rank, subject }: Listed): void {
    this.items.set(`${list}/${rank}`, subject);
    this.count(list, rank, 1);
  }

  remove(list: string, rank: string): void {
    this.items.set(`${list}/${rank}`, undefined);
    this.count(list, rank, -1);
  }

  async page(list: string, offset: number, limit: number): Promise<Listed[]> {
    if (offset >= this.lengthOf(list)) return [];
    let [start, skipped] = ['', offset];
    for (const level of LEVELS) {
      if (skipped <= WALKED_MAX) break;
      const counts = `${list}/${level}/`;
      for await (const [key, count] of this.counts.entries(counts + start)) {
        start = key.slice(counts.length);
        if (count > skipped) break;
        skipped -= count;
      }
    }
    return (await this.after(list, start, skipped + limit)).slice(skipped);
  }

  /** All of a list, a page at a time. */
  async *pagesOf(list: string, length = WALKED_MAX): AsyncGenerator<Listed[]> {
    let page = await this.after(list, '', length);
    for (let last = page.at(-1); last !== undefined; last = page.at(-1)) {
      yield page;
      page = await this.after(list, last.rank, length);
    }
  }

  /** The first whose ranks are greater than `rank`. */
  private async after(list: string, rank: string, limit: number): Promise<Listed[]> {
    const listed: Listed[] = [];
    if (limit === 0) return listed;
    for await (const [key, subject] of this.items.entries(`${list}/`, `${list}/${rank}`)) {
      if (listed.push({ rank: key.slice(list.length + 1), subject }) >= limit) break;
    }
    return listed;
  }

  private count(list: string, rank: string, amount: number): void {
    this.counts.add(list, amount);
    for (const level of LEVELS) this.counts.add(`${list}/${level}/${rank.slice(0, level)}`, amount);
  }
}
