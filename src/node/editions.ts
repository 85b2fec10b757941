import { type Bundle, bundlesOf } from '../content/bundles.js';
import type { Edition } from '../content/edition.js';
import { elementOf, HOLE } from '../content/element.js';
import { entriesIn, type Entry } from '../content/entries.js';
import { clip, pushRange, type Region } from '../content/region.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import type { NodeId } from '../ledger/identity.js';
import { KiB, RESULT_ITEMS_MAX } from '../runtime/limits.js';
import type { Random } from '../runtime/random.js';
import type { Agenda } from '../transclusion/agenda.js';
import { type Bounded, bounded } from './bounded.js';
import { Quotations, type Source, withSources } from './quotations.js';
import type { Replica } from './replica.js';
import { SubjectReader } from './subject-reader.js';
import type { Shows } from './viewer.js';
import type { AttributionEntry, WorkReader } from './work-reader.js';

const READ_AT_ONCE = 64 * KiB;
const LABEL_HALF_BOUND = 2 ** 26;

export type Sourced<Stretch> = Stretch & { readonly source: Source | undefined };

/** Reads stored editions, and works as the entries that they hold. */
export class Editions extends SubjectReader<'edition'> {
  private readonly quotations: Quotations;

  constructor(
    replica: Replica,
    self: NodeId,
    private readonly works: WorkReader,
    private readonly random: Random,
    agenda: Agenda,
  ) {
    super('edition', replica, self);
    this.quotations = new Quotations(replica.library, this.credits, agenda);
  }

  /** A stored edition, or a work's present one. */
  get(id: number): Edition | undefined {
    if (this.works.find(id) !== undefined) return this.works.edition(id);
    return this.find(id) === undefined ? undefined : this.open(id).work.view().edition();
  }

  /** A label is only a number, so large that no two nodes pick the same. */
  newLabel(): number {
    const half = (): number => this.random.below(LABEL_HALF_BOUND);
    return 1 + half() * LABEL_HALF_BOUND + half();
  }

  positionsOfLabel(workId: number, label: number): Range[] {
    const region: Range[] = [];
    for (const { offset, spelling } of this.works.open(workId).work.view().elements()) {
      const hasIt = spelling !== HOLE && elementOf(spelling).labels.includes(label);
      if (hasIt) pushRange(region, offset, offset + 1);
    }
    return region;
  }

  async bundles(workId: number, region: Region, shows: Shows): Promise<Bounded<Sourced<Bundle>>> {
    const view = this.works.open(workId).work.view();
    const ranges = clip(region, view.length());
    const entries = bounded(entriesOf(view, ranges), RESULT_ITEMS_MAX);
    const read = clip(ranges, (entries.items.at(-1)?.[0] ?? -1) + 1);
    const quoted = await this.quotations.within(view, read, shows);
    const edges = new Set(quoted.items.flatMap(({ start, end }) => [start, end]));
    const items = bundlesOf(entries.items, edges).flatMap((each) =>
      withSources(each, quoted.items),
    );
    return { items, isCut: entries.isCut || quoted.isCut };
  }

  /** Up to `limit` stretches of the text, from an offset on. */
  async attribution(
    workId: number,
    start: number,
    limit: number,
    shows: Shows,
  ): Promise<Bounded<Sourced<AttributionEntry>>> {
    const stretches = this.works.attribution(workId, start, limit);
    const read = stretches.slice(-1).map(({ end }) => ({ start, end }));
    const quoted = await this.quotations.within(this.works.open(workId).work.view(), read, shows);
    const items = stretches.flatMap((stretch) => withSources(stretch, quoted.items));
    return { items: items.slice(0, limit), isCut: quoted.isCut };
  }

  /** 0 where nothing stands, 1 for the work's own text, and one more for each quoting. */
  async depthAt(workId: number, position: number, shows: Shows): Promise<number> {
    const view = this.works.open(workId).work.view();
    const [range] = clip([{ start: position, end: position + 1 }], view.length());
    if (range === undefined || view.elements(range)[0]?.spelling === HOLE) return 0;
    const [quoted] = (await this.quotations.within(view, [range], shows)).items;
    return 1 + (quoted?.source.depth ?? 0);
  }
}

function* entriesOf(view: WorkView, ranges: readonly Range[]): Generator<Entry> {
  for (const range of ranges) {
    for (let start = range.start; start < range.end; start += READ_AT_ONCE) {
      yield* entriesIn(
        view.edition({ start, end: Math.min(start + READ_AT_ONCE, range.end) }),
        start,
      );
    }
  }
}
