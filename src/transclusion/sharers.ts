// Finds who shares passages with a text. Fingerprints name the candidates, and their text decides.
import { STAND_IN } from '../content/element.js';
import { type Region, regionOf } from '../content/region.js';
import { overlapping, type Range } from '../content/weave/stretches.js';
import { present } from '../runtime/invariant.js';
import { MiB, PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { addTo, everyTile, holdersOf, tilesWith } from './candidates.js';
import { GramTable, type Run, type Sighting } from './gram-table.js';
import type { IndexedText } from './indexed-text.js';
import { inParts, type Steps } from './steps.js';
import { NEVER } from './symbols.js';
import type { TextIndex } from './text-index.js';
import { addFingerprints } from './winnowing.js';

/** A longer query is asked in parts, which bounds its memory. */
const QUERY_LENGTH_MAX = 1 * MiB;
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
}

export interface Sharer {
  /** The positions of the query that lie in a passage which the sharer has too. */
  readonly covered: Region;
  readonly longest: Run;
}

/** In a sighting of a tile, places in the other text count from the tile's start. */
interface Seen extends Sighting {
  readonly tile?: string;
}

/** By id. Text alone is compared: a stand-in is part of no passage. */
export function* sharersOf(index: TextIndex, query: Query): Steps<Map<number, Sharer>> {
  const sharers = new Map<number, Sharer>();
  const end = query.region.at(-1)?.end ?? 0;
  for (let start = query.region[0]?.start ?? 0; start < end; start += QUERY_LENGTH_MAX) {
    const part = { start, end: Math.min(start + QUERY_LENGTH_MAX + query.lengthMin - 1, end) };
    if (overlapping(query.region, part).length === 0) continue;
    for (const [id, found] of yield* new Inquiry(index, query, part).sharers()) {
      const known = sharers.get(id);
      const covered = known ? regionOf([...known.covered, ...found.covered]) : found.covered;
      const isLonger = known === undefined || found.longest.length > known.longest.length;
      sharers.set(id, { covered, longest: isLonger ? found.longest : known.longest });
    }
  }
  return sharers;
}

/** One part of a query. Each candidate tile is read once, however many hold it. */
class Inquiry {
  private readonly sightings = new Map<number, Seen[]>();
  /** For passages longer than a tile's overlap allows for: each holder's candidates. */
  private readonly candidates = new Map<number, Set<string>>();

  constructor(
    private readonly index: TextIndex,
    private readonly query: Query,
    private readonly part: Range,
  ) {}

  *sharers(): Steps<Map<number, Sharer>> {
    const { index, query } = this;
    const symbols = yield* this.symbols();
    const numbers = yield* this.candidateTiles(symbols);
    const held = yield* holdersOf(index, numbers, query.wants);
    if (held.size === 0) return new Map();
    const table = yield* GramTable.of(symbols, query.lengthMin);
    for (const [number, holders] of held) yield* this.examine(table, number, holders);
    for (const [id, names] of this.candidates) yield* this.examineHolder(table, id, names);

    const sharers = new Map<number, Sharer>();
    // Copies of one text have the same grams.
    const coverages = new Map<string, Region>();
    for (const [id, seen] of this.sightings) {
      const grams = regionOf(seen.flatMap((sighting) => sighting.grams));
      const key = grams.map(({ start, end }) => `${start}-${end}`).join();
      const covered = coverages.get(key) ?? table.coverage(grams).map((at) => this.shifted(at));
      coverages.set(key, covered);
      sharers.set(id, { covered, longest: this.longestOf(id, seen) });
      yield;
    }
    return sharers;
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
    yield* inParts(symbols.length, (from, to) => addFingerprints(fingerprints, symbols, from, to));
    for (const fingerprint of fingerprints) query.fingerprints?.add(fingerprint);
    return yield* tilesWith(index, fingerprints);
  }

  private *examine(table: GramTable, number: number, holders: readonly number[]): Steps {
    const tile = present(this.index.tiles.numbered(number));
    if (this.query.lengthMin > PASSAGE_LENGTH_MIN) {
      for (const id of holders) addTo(this.candidates, id, tile.name);
      yield;
      return;
    }
    const sighting = yield* table.scan(tile.symbols());
    if (sighting === undefined) return;
    for (const id of holders) this.note(id, { ...sighting, tile: tile.name });
  }

  private *examineHolder(table: GramTable, id: number, names: ReadonlySet<string>): Steps {
    const text = this.index.textOf(id);
    for (const range of text.around(names, this.query.lengthMin - 1)) {
      const sighting = yield* table.scan(yield* text.symbols(range));
      if (sighting === undefined) continue;
      const otherStart = range.start + sighting.longest.otherStart;
      this.note(id, { ...sighting, longest: { ...sighting.longest, otherStart } });
    }
  }

  private note(id: number, seen: Seen): void {
    const known = this.sightings.get(id);
    if (known === undefined) this.sightings.set(id, [seen]);
    else known.push(seen);
  }

  private longestOf(id: number, seen: readonly Seen[]): Run {
    const { longest, tile } = seen.reduce((a, b) => {
      const order = b.longest.length - a.longest.length || a.longest.start - b.longest.start;
      return order > 0 ? b : a;
    });
    const isIt = ({ name }: { name: string }): boolean => name === tile;
    const base = tile === undefined ? 0 : present(this.index.textOf(id).placed.find(isIt)).start;
    const { start, otherStart, length } = longest;
    return { start: this.part.start + start, otherStart: base + otherStart, length };
  }

  private shifted({ start, end }: Range): Range {
    return { start: this.part.start + start, end: this.part.start + end };
  }
}
