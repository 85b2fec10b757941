import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { CHUNK_BYTES_MIN, chunkOf, type ChunkSource, scramble } from '../ledger/chunks.js';
import { compress, decompress } from '../ledger/compression.js';
import { Domain, HASH_BYTES, hashOf } from '../ledger/hash.js';
import { KiB } from '../runtime/limits.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired } from '../storage/store.js';
import { indexKeys } from './keys.js';
import { Postings } from './postings.js';
import { symbolsOf } from './symbols.js';
import { addFingerprints } from './winnowing.js';

export const TILE_NAME_BYTES = 12;
/** Less gains too little over the store's own compression to be worth slowing a search. */
const COMPRESSED_FROM_BYTES = 4 * KiB;

/** How a stored tile has its text. */
const Kept = { plain: 0, asChunk: 1, compressed: 2 } as const;

/** A chunk of some text, with as much of what follows as the last passage in it needs. */
export class Tile {
  private known: ReadonlySet<number> | undefined;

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

  fingerprints(): ReadonlySet<number> {
    return (this.known ??= addFingerprints(new Set(), this.symbols()));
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
  private numberCount: number;
  /** A tile that takes the number of one it resembles cancels most of that one's postings. */
  private readonly freeNumbers: number[] = [];

  constructor(
    private readonly store: StagedStore,
    private readonly chunks: ChunkSource,
    private readonly touch: (bytes: number) => void,
  ) {
    this.fingerprints = new Postings(store, indexKeys.fingerprints, touch);
    this.holders = new Postings(store, indexKeys.holders, touch);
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

  /** The holder must not hold it yet. */
  hold(tile: Tile, holder: number): void {
    const known = this.store.get(indexKeys.name(tile.name));
    const number = known === undefined ? this.add(tile) : new ByteReader(known).uint();
    this.holders.toggle(scramble(number), holder);
  }

  /** The holder must hold each of them. A tile goes with its last holder. */
  release(names: readonly string[], holder: number): void {
    if (names.length === 0) return;
    const numbers = names.map((name) => this.numberOf(name));
    const holdersOf = this.holdersOf(numbers);
    for (const number of numbers.toReversed()) {
      this.holders.toggle(scramble(number), holder);
      if (holdersOf(number).length === 1) this.remove(number);
    }
  }

  private add(tile: Tile): number {
    const number = this.freeNumbers.pop() ?? this.newNumber();
    const out = new ByteWriter().hex(tile.name).text(tile.overlap);
    this.writeText(out, tile.own);
    this.store.put(indexKeys.tile(number), out.view());
    this.store.put(indexKeys.name(tile.name), new ByteWriter().uint(number).finish());
    this.touch(out.length);
    this.togglePostings(tile, number);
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

  private remove(number: number): void {
    const tile = this.numbered(number);
    if (tile === undefined) throw new DamageError(`${indexKeys.tile(number)} is missing`);
    this.togglePostings(tile, number);
    this.store.delete(indexKeys.tile(number));
    this.store.delete(indexKeys.name(tile.name));
    this.freeNumbers.push(number);
  }

  private togglePostings(tile: Tile, number: number): void {
    for (const fingerprint of tile.fingerprints()) this.fingerprints.toggle(fingerprint, number);
  }

  private newNumber(): number {
    this.store.put(indexKeys.tileCount, new ByteWriter().uint(this.numberCount + 1).finish());
    return this.numberCount++;
  }
}
