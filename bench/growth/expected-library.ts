import { present } from '../../src/runtime/invariant.js';
import { firstIndexWhere } from '../../src/runtime/search.js';
import type { Patch } from '../inputs/patch.js';
import { partnerOf, workText } from '../inputs/prose.js';
import type { Expected, Stock } from './stock.js';

/** What a stocked node should answer, kept up with the edits that a benchmark makes. */
export class ExpectedLibrary {
  readonly ascending: readonly number[];
  private readonly generated: readonly number[];
  private readonly indexes: ReadonlyMap<number, number>;
  /** The rest are generated again when asked for, since a large heap would stall the clients. */
  private readonly kept: Map<number, Expected>;

  constructor({ ids, others }: Pick<Stock, 'ids' | 'others'>) {
    this.generated = ids;
    this.indexes = new Map(ids.map((id, index) => [id, index]));
    this.kept = new Map(others.map((work) => [work.id, work]));
    this.ascending = [...ids, ...this.kept.keys()].sort((a, b) => a - b);
  }

  has(id: number): boolean {
    return this.indexes.has(id) || this.kept.has(id);
  }

  work(id: number): Expected {
    return this.kept.get(id) ?? this.generate(id);
  }

  /** The ids above `after`, up to and with `last`. */
  between(after: number, last: number): number[] {
    const above = (id: number): number =>
      firstIndexWhere(this.ascending.length, (place) => present(this.ascending[place]) > id);
    return this.ascending.slice(above(after), above(last));
  }

  edit(id: number, [position, deleted, inserted]: Patch): void {
    const work = this.work(id);
    const text = work.text.slice(0, position) + inserted + work.text.slice(position + deleted);
    this.kept.set(id, { ...work, text, revision: work.revision + 1 });
  }

  private generate(id: number): Expected {
    const index = present(this.indexes.get(id));
    const partnerIndex = partnerOf(index);
    const partner = partnerIndex === undefined ? undefined : this.generated[partnerIndex];
    return { id, text: workText(index), revision: 0, partner };
  }
}
