import type { Caller } from './caller.js';
import { LiveResource, type Resource, type Source } from './resource.js';

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly hasMore: boolean;
}

/** A list of which a growing part is held. */
export interface Paged<Item> extends Resource<Page<Item>> {
  more(): Promise<Page<Item>>;
}

export class PagedResource<Item> extends LiveResource<Page<Item>> implements Paged<Item> {
  private readonly extent: { count: number };

  /** `sourceFor` is given what says how many items are wanted. */
  constructor(
    caller: Caller,
    private readonly pageSize: number,
    sourceFor: (wanted: () => number) => Source<Page<Item>>,
  ) {
    const extent = { count: pageSize };
    super(
      caller.connection,
      sourceFor(() => extent.count),
    );
    this.extent = extent;
  }

  async more(): Promise<Page<Item>> {
    this.extent.count =
      Math.max(this.extent.count, this.value.peek()?.items.length ?? 0) + this.pageSize;
    return this.reload('more');
  }
}
