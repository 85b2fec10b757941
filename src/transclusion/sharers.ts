// Finds who shares passages with a text. Fingerprints name the candidates, and their text decides.
import { clip, type Region, regionOf, sizeOf } from '../content/region.js';
import { overlapping, overlapsAny, type Range } from '../content/weave/stretches.js';
import { present } from '../runtime/invariant.js';
import { KiB, MiB, PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { addTo, everyTile, holdersOf, type Leads, leadsOf } from './candidates.js';
import { Excerpt } from './excerpt.js';
import { type Coverage, GramTable } from './gram-table.js';
import type { IndexedText, PlacedTile } from './indexed-text.js';
import type { Steps } from './steps.js';
import type { TextIndex } from './text-index.js';
import { OVERLAP_LENGTH } from './tiling.js';
import { fingerprintsOf, unionOf } from './winnowing.js';

/** A longer query is asked in parts, which bounds its memory. */
const QUERY_LENGTH_MAX = 1 * MiB;
/** Of one passage in one text, to learn when the text first had it. */
export const DATED_PLACES_MAX = 64;
/** Less is looked up whole about as quickly. */
const LONG_QUERY_LENGTH = 16 * KiB;

export interface Query {
  readonly text: IndexedText;
  /** It lies in the text. */
  readonly region: Region;
  readonly lengthMin: number;
  /** Whether a holder is of interest. */
  readonly wants: (id: number) => boolean;
  /** Is given the fingerprints of the region. */
  readonly fingerprints?: Set<number>;
  /** Is given the positions that each sharer has too. There can be too many to keep. */
  readonly covered?: (ranges: Region) => void;
}

/** The middle of the longest passage that is shared. Where texts are cut has no say in it. */
export interface Sample {
  readonly symbols: Int32Array;
  /** Where the query has it. */
  readonly places: readonly number[];
  /** The sharer's tiles in which it can start. */
  readonly tiles: ReadonlySet<string>;
  readonly rowLength: number;
}

export interface Sharer {
  /** How many positions of the query lie in a passage that the sharer has too, and the last's end. */
  readonly size: number;
  readonly end: number;
  readonly sample: Sample;
}

/** The grams of a query that some tiles have. */
interface Sighting {
  readonly grams: readonly Range[];
  readonly tiles: Iterable<string>;
}

/** By id. Text alone is compared: a stand-in is part of no passage. */
export function* sharersOf(index: TextIndex, query: Query): Steps<Map<number, Sharer>> {
  const sharers = new Map<number, Sharer>();
  const add = (id: number, ranges: Region, sample: Sample): void => {
    const known = sharers.get(id) ?? { size: 0, end: 0, sample };
    const fresh = clip(ranges, Infinity, known.end);
    query.covered?.(fresh);
    const best = sample.rowLength > known.sample.rowLength ? sample : known.sample;
    sharers.set(id, {
      size: known.size + sizeOf(fresh),
      end: fresh.at(-1)?.end ?? known.end,
      sample: best,
    });
  };
  const end = query.region.at(-1)?.end ?? 0;
  for (let start = query.region[0]?.start ?? 0; start < end; start += QUERY_LENGTH_MAX) {
    const part = { start, end: Math.min(start + QUERY_LENGTH_MAX + query.lengthMin - 1, end) };
    const region = within(query.region, part);
    if (region.length > 0) yield* new Inquiry(index, { ...query, region }).eachSharer(add);
  }
  return sharers;
}

/** One part of a query. Each candidate tile is read once, however many hold it. */
class Inquiry {
  private readonly sightings = new Map<number, Sighting[]>();
  /** For passages longer than a tile's overlap allows for: each holder's candidates. */
  private readonly candidates = new Map<number, Set<string>>();

  constructor(
    private readonly index: TextIndex,
    private readonly query: Query,
  ) {}

  *eachSharer(visit: (id: number, ranges: Region, sample: Sample) => void): Steps {
    const { query } = this;
    const { held, region } = yield* this.narrow();
    if (held.size === 0) return;
    const excerpt = yield* Excerpt.of(query.text, region);
    const table = yield* GramTable.of(excerpt.symbols, query.lengthMin);
    for (const [number, holders] of held) yield* this.examine(table, number, holders);
    for (const [id, names] of this.candidates) yield* this.examineHolder(table, id, names);

    for (const { grams, ids } of yield* this.alike()) {
      const coverage = table.coverage(grams);
      const ranges = coverage.ranges.map((range) => excerpt.rangeOf(range));
      const sample = this.sampleOf(table, excerpt, coverage);
      for (const id of ids) {
        visit(id, ranges, { ...sample, tiles: this.tilesWith(id, coverage.middle) });
        yield;
      }
    }
  }

  /**
   * The tiles that may share a passage, and where the query may have it. A long text mostly shares
   * little, and a table of all its grams would be most of the search.
   */
  private *narrow(): Steps<{ held: Leads['held']; region: Region }> {
    const { index, query } = this;
    if (query.lengthMin < PASSAGE_LENGTH_MIN) {
      return { held: yield* holdersOf(index, everyTile(index), query.wants), region: query.region };
    }
    const tiles = query.text.placed.filter((tile) => overlapsAny(query.region, tile));
    const lists = yield* this.fingerprintsIn(tiles);
    const all = unionOf(lists);
    for (const fingerprint of all) query.fingerprints?.add(fingerprint);
    const { held, fruitful } = yield* leadsOf(index, all, query.wants);
    const sharing = tiles.filter((_, at) => present(lists[at]).some((each) => fruitful.has(each)));
    const ranges = sharing.flatMap((tile) => within(query.region, reachOf(tile)));
    return { held, region: regionOf(ranges) };
  }

  /** For each tile, enough to lead to all that share a passage which starts in it. */
  private *fingerprintsIn(tiles: readonly PlacedTile[]): Steps<(readonly number[])[]> {
    const { index, query } = this;
    if (query.fingerprints === undefined && sizeOf(query.region) >= LONG_QUERY_LENGTH) {
      return yield* index.tiles.shared.of(tiles.map(({ name }) => index.tiles.numberOf(name)));
    }
    const lists: number[][] = [];
    for (const tile of tiles) {
      const { symbols } = yield* Excerpt.of(query.text, within(query.region, reachOf(tile)));
      lists.push([...fingerprintsOf(symbols)]);
    }
    return lists;
  }

  private *examine(table: GramTable, number: number, holders: readonly number[]): Steps {
    const tile = present(this.index.tiles.numbered(number));
    if (this.query.lengthMin > PASSAGE_LENGTH_MIN) {
      for (const id of holders) addTo(this.candidates, id, tile.name);
      yield;
      return;
    }
    const sighting = { grams: yield* table.scan(tile.symbols()), tiles: [tile.name] };
    for (const id of holders) this.note(id, sighting);
  }

  private *examineHolder(table: GramTable, id: number, tiles: ReadonlySet<string>): Steps {
    const text = this.index.textOf(id);
    for (const range of text.around(tiles, this.query.lengthMin - 1)) {
      this.note(id, { grams: yield* table.scan(yield* text.symbols(range)), tiles });
    }
  }

  private note(id: number, sighting: Sighting): void {
    if (sighting.grams.length === 0) return;
    if (this.sightings.get(id)?.push(sighting) === undefined) this.sightings.set(id, [sighting]);
  }

  /** The sharers, in groups that have the same grams, as copies of one text do. */
  private *alike(): Steps<Iterable<{ grams: Range[]; ids: number[] }>> {
    const groups = new Map<string, { grams: Range[]; ids: number[] }>();
    for (const [id, sightings] of this.sightings) {
      const grams = regionOf(sightings.flatMap((sighting) => sighting.grams));
      const key = grams.map(({ start, end }) => `${start}-${end}`).join();
      if (groups.get(key)?.ids.push(id) === undefined) groups.set(key, { grams, ids: [id] });
      yield;
    }
    return groups.values();
  }

  private sampleOf(
    table: GramTable,
    excerpt: Excerpt,
    { middle, rowLength }: Coverage,
  ): Omit<Sample, 'tiles'> {
    const places = table.placesOf(middle, DATED_PLACES_MAX).map((at) => excerpt.positionOf(at));
    const symbols = excerpt.symbols.slice(middle, middle + this.query.lengthMin);
    return { symbols, places, rowLength };
  }

  private tilesWith(id: number, gram: number): Set<string> {
    const hasIt = ({ grams }: Sighting): boolean =>
      overlapsAny(grams, { start: gram, end: gram + 1 });
    return new Set(
      present(this.sightings.get(id))
        .filter(hasIt)
        .flatMap(({ tiles }) => [...tiles]),
    );
  }
}

function within(region: Region, range: Range): Range[] {
  return clip(overlapping(region, range), range.end, range.start);
}

/** Where the passages lie that start in a tile. */
function reachOf({ start, end }: PlacedTile): Range {
  return { start, end: end + OVERLAP_LENGTH };
}
