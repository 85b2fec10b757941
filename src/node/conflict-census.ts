import type { LibraryEvents } from './library-events.js';
import type { ListedWork, WorkReader } from './work-reader.js';

const PAGE_SIZE = 1000;

export interface Census {
  readonly works: number;
  readonly conflicts: number;
}

/** Counts the open conflicts. The first count reads the whole list, and later ones only what has changed. */
export class ConflictCensus {
  private readonly counts = new Map<number, number>();
  private changed: Set<number> | 'all' = 'all';
  private isFollowing = false;
  private counting: Promise<Census> | undefined;

  constructor(
    private readonly reader: WorkReader,
    private readonly events: LibraryEvents,
  ) {}

  take(): Promise<Census> {
    if (!this.isFollowing) this.follow();
    return (this.counting ??= this.count().finally(() => (this.counting = undefined)));
  }

  private follow(): void {
    this.isFollowing = true;
    this.events.subscribe((event) => {
      if (event.type !== 'works' || this.changed === 'all') return;
      if (event.works === undefined || this.changed.size > PAGE_SIZE) this.changed = 'all';
      else for (const id of event.works.values()) this.changed.add(id);
    });
  }

  private async count(): Promise<Census> {
    const { changed, reader, counts } = this;
    this.changed = new Set();
    if (changed === 'all') await this.countAll();
    else for (const id of changed) this.note(await reader.list({ after: id - 1, limit: 1 }));
    return {
      works: counts.size,
      conflicts: [...counts.values()].reduce((sum, count) => sum + count, 0),
    };
  }

  private async countAll(): Promise<void> {
    let after: number | undefined;
    do {
      const page = await this.reader.list({ after, limit: PAGE_SIZE });
      this.note(page);
      after = page.at(-1)?.id;
    } while (after !== undefined);
  }

  private note(works: readonly ListedWork[]): void {
    for (const { id, isArchived, summary } of works) {
      if (isArchived || summary.conflictCount === 0) this.counts.delete(id);
      else this.counts.set(id, summary.conflictCount);
    }
  }
}
