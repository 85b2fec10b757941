// The works of a library: a list, or some that are known by id.
import type { Caller } from './caller.js';
import { type Page, type Paged, PagedResource } from './paged.js';
import { type Invalidate, keepingEqual, type Resource, type Source } from './resource.js';
import { summaryOf, type WorkSummary } from './views.js';

const PAGE_SIZE = 1000;

export interface ListOptions {
  readonly archived?: boolean;
  readonly pageSize?: number;
}

/** Ascending by id. */
export function workList(
  caller: Caller,
  { archived = false, pageSize = PAGE_SIZE }: ListOptions,
): Paged<WorkSummary> {
  return new PagedResource(caller, pageSize, (wanted) => new Listing(caller, archived, wanted));
}

/** In the order given, without those that cannot be read. */
export function workCollection(
  caller: Caller,
  ids: readonly number[],
): Resource<readonly WorkSummary[]> {
  const find = async (id: number): Promise<WorkSummary[]> => {
    const listed = await summariesOf(caller, id, false);
    return listed.length > 0 ? listed : summariesOf(caller, id, true);
  };
  return caller.resource({
    load: keepingEqual(async () => (await Promise.all(ids.map(find))).flat()),
    watch: (invalidate) => [
      caller.on(
        'library',
        0,
        invalidate,
        (event) =>
          event.type !== 'works_changed' ||
          (event.payload.work_ids?.some((id) => ids.includes(id)) ?? true),
      ),
    ],
  });
}

/** That work, or none. */
async function summariesOf(caller: Caller, id: number, archived: boolean): Promise<WorkSummary[]> {
  const entries = await caller.call('work_list', {
    after: Math.max(id - 1, 0),
    limit: 1,
    archived,
  });
  return entries.filter(({ work_id }) => work_id === id).map(summaryOf);
}

/** It reads again only the entries that events have named. */
class Listing implements Source<Page<WorkSummary>> {
  private changed: Set<number> | 'all' = 'all';

  constructor(
    private readonly caller: Caller,
    private readonly archived: boolean,
    private readonly wanted: () => number,
  ) {}

  readonly watch = (invalidate: Invalidate): (() => void)[] => [
    this.caller.on('library', 0, invalidate, (event) => {
      const ids = event.type === 'works_changed' ? event.payload.work_ids : null;
      this.changed =
        ids === null || this.changed === 'all' ? 'all' : new Set([...this.changed, ...ids]);
      return true;
    }),
  ];

  readonly load = async (
    previous: Page<WorkSummary> | undefined,
    isUnbroken: boolean,
  ): Promise<Page<WorkSummary>> => {
    const { changed } = this;
    this.changed = new Set();
    const isKnown = previous !== undefined && isUnbroken && changed !== 'all';
    return this.extended(
      isKnown ? await this.mended(previous, changed) : { items: [], hasMore: true },
    );
  };

  private async mended(
    { items, hasMore }: Page<WorkSummary>,
    changed: ReadonlySet<number>,
  ): Promise<Page<WorkSummary>> {
    const lastId = hasMore ? (items.at(-1)?.id ?? 0) : Infinity;
    const held = [...changed].filter((id) => id <= lastId);
    const fresh = await Promise.all(held.map((id) => summariesOf(this.caller, id, this.archived)));
    const kept = items.filter(({ id }) => !changed.has(id));
    return { items: [...kept, ...fresh.flat()].sort((a, b) => a.id - b.id), hasMore };
  }

  private async extended(page: Page<WorkSummary>): Promise<Page<WorkSummary>> {
    const count = this.wanted() - page.items.length;
    if (!page.hasMore || count <= 0) return page;
    const entries = await this.caller.call('work_list', {
      after: page.items.at(-1)?.id,
      limit: count + 1,
      archived: this.archived,
    });
    return {
      items: [...page.items, ...entries.slice(0, count).map(summaryOf)],
      hasMore: entries.length > count,
    };
  }
}
