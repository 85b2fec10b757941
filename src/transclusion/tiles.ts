import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { CHUNK_BYTES_MIN, chunkOf, type ChunkSource, scramble } from '../ledger/chunks.js';
import { compress, decompress } from '../ledger/compression.js';
import { Domain, HASH_BYTES, hashOf } from '../ledger/hash.js';
import { present } from '../runtime/invariant.js';
import { KiB } from '../runtime/limits.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired } from '../storage/store.js';
import { indexKeys } from './keys.js';
import { Postings } from './postings.js';
import { SharedFingerprints } from './shared-fingerprints.js';
import { symbolsOf } from './symbols.js';
import { fingerprintsOf } from './winnowing.js';

export const TILE_NAME_BYTES = 12;
/** Less gains too little over the store's own compression to be worth slowing a search. */
const COMPRESSED_FROM_BYTES = 4 * KiB;

/** How a stored tile has its text. */
const Kept = { plain: 0, asChunk: 1, compressed: 2 } as const;

const NO_FINGERPRINTS = new Uint32Array(0);

/** The number of a tile that has gone, and the postings that still lead to it. */
interface Vacancy {
  readonly number: number;
  readonly fingerprints: Uint32Array;
}

/** A chunk of some text, with as much of what follows as the last passage in it needs. */
export class Tile {
  private known: Uint32Array | undefined;

  constructor(
    /** A hash of both parts. */
    readonly name: string,
    /** In UTF-8. */
    readonly own: Buffer,
    readonly overlap: string,
  ) {}

  get ownText(): string {
    return this.own.toString();
  }

  includes(bytes: Buffer): boolean {
    return Buffer.concat([this.own, Buffer.from(this.overlap)]).includes(bytes);
  }

  symbols(): Int32Array {
    return symbolsOf(this.ownText + this.overlap);
  }

  /** Ascending. */
  fingerprints(): Uint32Array {
    return (this.known ??= fingerprintsOf(this.symbols()));
  }
}

export function tileOf(own: Buffer, overlap: string): Tile {
  const hash = hashOf(Domain.tile, (out) => out.text(overlap), own);
  return new Tile(hash.slice(0, 2 * TILE_NAME_BYTES), own, overlap);
}

/**
 * The distinct tiles of all present texts: who holds each, and which have each fingerprint. A tile
 * has its text at hand, so that a search loads no work; if the GrandMap has that, it is not copied.
 */
export class Tiles {
  readonly fingerprints: Postings;
  readonly holders: Postings;
  readonly shared: SharedFingerprints;
  private numberCount: number;
  private readonly freeNumbers: number[] = [];

  constructor(
    private readonly store: StagedStore,
    private readonly chunks: ChunkSource,
    private readonly touch: (bytes: number) => void,
  ) {
    this.fingerprints = new Postings(store, indexKeys.fingerprints, touch);
    this.holders = new Postings(store, indexKeys.holders, touch);
    this.shared = new SharedFingerprints(this.fingerprints, (number) =>
      present(this.numbered(number)).symbols(),
    );
    const count = store.get(indexKeys.tileCount);
    this.numberCount = count === undefined ? 0 : new ByteReader(count).uint();
  }

  /** Every tile's number is below it. */
  get numberBound(): number {
    return this.numberCount;
  }

  numberOf(name: string): number {
    return new ByteReader(getRequired(this.store, indexKeys.name(name))).uint();
  }

  named(name: string): Tile {
    const tile = this.numbered(this.numberOf(name));
    if (tile?.name !== name) throw new DamageError(`tile ${name} is missing`);
    return tile;
  }

  numbered(number: number): Tile | undefined {
    const bytes = this.store.get(indexKeys.tile(number));
    if (bytes === undefined) return undefined;
    const input = new ByteReader(bytes);
    const [name, overlap] = [input.hex(TILE_NAME_BYTES), input.text()];
    const own = this.readText(input);
    if (own === undefined) throw new DamageError(`the chunk of tile ${name} is missing`);
    return new Tile(name, Buffer.from(own.buffer, own.byteOffset, own.length), overlap);
  }

  /** The ids of the works and editions that hold each of these tiles. */
  holdersOf(numbers: readonly number[]): (number: number) => readonly number[] {
    const found = this.holders.lookUp(Uint32Array.from(numbers, scramble));
    return (number) => found.get(scramble(number)) ?? [];
  }

  /**
   * The holder must hold each of `released`, and none of `gained`. A tile goes with its last holder.
   * One that comes in its place takes its number, and with that the postings that they have in common.
   */
  exchange(holder: number, released: readonly string[], gained: readonly Tile[]): void {
    const vacancies = this.release(released, holder);
    for (const tile of gained) {
      const known = this.store.get(indexKeys.name(tile.name));
      const number =
        known === undefined ? this.add(tile, vacancies.pop()) : new ByteReader(known).uint();
      this.holders.toggle(scramble(number), holder);
    }
    for (const { number, fingerprints } of vacancies) {
      this.toggleDifference(number, fingerprints, NO_FINGERPRINTS);
      this.freeNumbers.push(number);
    }
  }

  /** The first tile's vacancy comes last. */
  private release(names: readonly string[], holder: number): Vacancy[] {
    if (names.length === 0) return [];
    const numbers = names.map((name) => this.numberOf(name));
    const holdersOf = this.holdersOf(numbers);
    for (const number of numbers) this.holders.toggle(scramble(number), holder);
    const unheld = numbers.filter((number) => holdersOf(number).length === 1);
    return unheld.reverse().map((number) => this.remove(number));
  }

  private add(tile: Tile, vacancy: Vacancy | undefined): number {
    const number = vacancy?.number ?? this.freeNumbers.pop() ?? this.newNumber();
    const out = new ByteWriter().hex(tile.name).text(tile.overlap);
    this.writeText(out, tile.own);
    this.store.put(indexKeys.tile(number), out.view());
    this.store.put(indexKeys.name(tile.name), new ByteWriter().uint(number).finish());
    this.touch(out.length);
    this.toggleDifference(number, vacancy?.fingerprints ?? NO_FINGERPRINTS, tile.fingerprints());
    this.shared.noteAdded(number);
    return number;
  }

  private writeText(out: ByteWriter, own: Uint8Array): void {
    const hash = own.length < CHUNK_BYTES_MIN ? undefined : chunkOf(own).hash;
    if (hash !== undefined && this.chunks(hash) !== undefined) out.byte(Kept.asChunk).hex(hash);
    else if (own.length < COMPRESSED_FROM_BYTES) out.byte(Kept.plain).raw(own);
    else out.byte(Kept.compressed).raw(compress(own));
  }

  private readText(input: ByteReader): Uint8Array | undefined {
    const kept = input.uint(Kept.compressed);
    if (kept === Kept.asChunk) return this.chunks(input.hex(HASH_BYTES));
    return kept === Kept.plain ? input.rest() : decompress(input.rest());
  }

  private remove(number: number): Vacancy {
    const tile = this.numbered(number);
    if (tile === undefined) throw new DamageError(`${indexKeys.tile(number)} is missing`);
    this.store.delete(indexKeys.tile(number));
    this.store.delete(indexKeys.name(tile.name));
    this.shared.noteRemoved(number);
    return { number, fingerprints: tile.fingerprints() };
  }

  /** Both lists ascend. */
  private toggleDifference(number: number, before: Uint32Array, after: Uint32Array): void {
    for (let old = 0, next = 0; old < before.length || next < after.length;) {
      const had = before[old] ?? Infinity;
      const has = after[next] ?? Infinity;
      if (had !== has) this.fingerprints.toggle(Math.min(had, has), number);
      if (had <= has) old++;
      if (has <= had) next++;
    }
  }

  private newNumber(): number {
    this.store.put(indexKeys.tileCount, new ByteWriter().uint(this.numberCount + 1).finish());
    return this.numberCount++;
  }
}
