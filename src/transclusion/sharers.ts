// Finds who shares passages with a text. Fingerprints name the candidates, and their text decides.
import { STAND_IN } from '../content/element.js';
import { clip, type Region, regionOf, sizeOf } from '../content/region.js';
import { overlapping, overlapsAny, type Range } from '../content/weave/stretches.js';
import { present } from '../runtime/invariant.js';
import { MiB, PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { addTo, everyTile, holdersOf, tilesWith } from './candidates.js';
import { type Coverage, GramTable } from './gram-table.js';
import type { IndexedText } from './indexed-text.js';
import { inParts, type Steps } from './steps.js';
import { NEVER } from './symbols.js';
import type { TextIndex } from './text-index.js';
import { addFingerprints } from './winnowing.js';

/** A longer query is asked in parts, which bounds its memory. */
const QUERY_LENGTH_MAX = 1 * MiB;
/** Of one passage in one text, to learn when the text first had it. */
export const DATED_PLACES_MAX = 64;
const STAND_IN_SYMBOL = STAND_IN.charCodeAt(0);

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
    if (overlapsAny(query.region, part)) yield* new Inquiry(index, query, part).eachSharer(add);
  }
  return sharers;
}

/** One part of a query. Each candidate tile is read once, however many hold it. */
class Inquiry {
  private readonly sightings = new Map<number, Sighting[]>();
  /** The query in stretches, each with the fingerprints of the passages that end in it. */
  private readonly stretches: (Range & { readonly fingerprints: ReadonlySet<number> })[] = [];
  /** For passages longer than a tile's overlap allows for: each holder's candidates. */
  private readonly candidates = new Map<number, Set<string>>();

  constructor(
    private readonly index: TextIndex,
    private readonly query: Query,
    private readonly part: Range,
  ) {}

  *eachSharer(visit: (id: number, ranges: Region, sample: Sample) => void): Steps {
    const { index, query, part } = this;
    const symbols = yield* this.symbols();
    const numbers = yield* this.candidateTiles(symbols);
    const held = yield* holdersOf(index, numbers, query.wants);
    if (held.size === 0) return;
    if (held.size < this.stretches.length / 4) yield* this.blankUnshared(symbols, held.keys());
    const table = yield* GramTable.of(symbols, query.lengthMin);
    for (const [number, holders] of held) yield* this.examine(table, number, holders);
    for (const [id, names] of this.candidates) yield* this.examineHolder(table, id, names);

    for (const { grams, ids } of yield* this.alike()) {
      const coverage = table.coverage(grams);
      const ranges = coverage.ranges.map(({ start, end }) => ({
        start: start + part.start,
        end: end + part.start,
      }));
      const sample = this.sampleOf(table, symbols, coverage);
      for (const id of ids) {
        visit(id, ranges, { ...sample, tiles: this.tilesWith(id, coverage.middle) });
        yield;
      }
    }
  }

  private *symbols(): Steps<Int32Array> {
    const { part, query } = this;
    const all = yield* query.text.symbols(part);
    const symbols = new Int32Array(all.length).fill(NEVER);
    for (const { start, end } of overlapping(query.region, part)) {
      const from = Math.max(start - part.start, 0);
      symbols.set(all.subarray(from, end - part.start), from);
    }
    for (
      let at = symbols.indexOf(STAND_IN_SYMBOL);
      at >= 0;
      at = symbols.indexOf(STAND_IN_SYMBOL, at)
    ) {
      symbols[at] = NEVER;
    }
    return symbols;
  }

  private *candidateTiles(symbols: Int32Array): Steps<number[]> {
    const { index, query } = this;
    if (query.lengthMin < PASSAGE_LENGTH_MIN) return everyTile(index);
    const fingerprints = new Set<number>();
    yield* inParts(symbols.length, (start, end) => {
      const own = addFingerprints(new Set(), symbols, start, end);
      for (const fingerprint of own) fingerprints.add(fingerprint);
      this.stretches.push({ start, end, fingerprints: own });
    });
    for (const fingerprint of fingerprints) query.fingerprints?.add(fingerprint);
    return yield* tilesWith(index, fingerprints);
  }

  /** A long text mostly shares little, and a table of all its grams would be most of the search. */
  private *blankUnshared(symbols: Int32Array, numbers: Iterable<number>): Steps {
    const theirs = new Set<number>();
    for (const number of numbers) {
      addFingerprints(theirs, present(this.index.tiles.numbered(number)).symbols());
      yield;
    }
    let keptUpTo = 0;
    for (const { start, end, fingerprints } of this.stretches) {
      if (![...fingerprints].some((fingerprint) => theirs.has(fingerprint))) continue;
      symbols.fill(NEVER, keptUpTo, Math.max(start - PASSAGE_LENGTH_MIN + 1, keptUpTo));
      keptUpTo = end;
    }
    symbols.fill(NEVER, keptUpTo);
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
    symbols: Int32Array,
    { middle, rowLength }: Coverage,
  ): Omit<Sample, 'tiles'> {
    const places = table.placesOf(middle, DATED_PLACES_MAX).map((place) => this.part.start + place);
    return { symbols: symbols.slice(middle, middle + this.query.lengthMin), places, rowLength };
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
