import type { Port } from '../../port.js';
import { overlapped } from '../overlap.js';
import { worksAt } from '../pages.js';
import { changeOf, type Stamp } from './stamp.js';

/** Less than a listed title holds. */
const OPENING_LENGTH = 50;

/** Finds the work that a file made, where no journal names it. It asks about each work once. */
export class Creations {
  private readonly byWriter = new Map<number, number>();
  private readonly searches = new Map<string, Promise<void>>();
  private listing: Promise<Map<string, number[]>> | undefined;
  private fullSearch: Promise<void> | undefined;

  constructor(private readonly node: Port) {}

  /** For a file that is probably new: looks only at the works that begin as it does. */
  async findByTitle(stamp: Stamp, text: string): Promise<number | undefined> {
    const opening = openingOf(text);
    const ids = (await this.works()).get(opening);
    if (ids === undefined) return undefined;
    if (!this.searches.has(opening)) this.searches.set(opening, this.examine(ids));
    await this.searches.get(opening);
    return this.byWriter.get(stamp.writer);
  }

  async find(stamp: Stamp): Promise<number | undefined> {
    const works = await this.works();
    await (this.fullSearch ??= this.examine([...works.values()].flat()));
    return this.byWriter.get(stamp.writer);
  }

  private works(): Promise<Map<string, number[]>> {
    return (this.listing ??= this.list());
  }

  private async list(): Promise<Map<string, number[]>> {
    const byOpening = new Map<string, number[]>();
    for (const archived of [false, true]) {
      for (const { work_id, title = '' } of await worksAt(this.node, archived)) {
        const ids = byOpening.get(openingOf(title)) ?? [];
        ids.push(work_id);
        byOpening.set(openingOf(title), ids);
      }
    }
    return byOpening;
  }

  private examine(ids: readonly number[]): Promise<void> {
    return overlapped(ids, async (work_id) => {
      const [first] = await this.node.call('work_history', { work_id, before: 1, limit: 1 });
      if (first !== undefined) this.byWriter.set(changeOf(first).writer, work_id);
    });
  }
}

function openingOf(text: string): string {
  return text.slice(0, OPENING_LENGTH).replace(/\n.*/s, '');
}
