/** Keys are ASCII, and sort as strings. */
export interface KeyRange {
  readonly prefix: string;
  /** Only keys greater than this one. */
  readonly after?: string | undefined;
}

export type StoreEntry = readonly [key: string, value: Uint8Array];

/** Values by key; `undefined` deletes the key. */
export type Batch = ReadonlyMap<string, Uint8Array | undefined>;

export interface StoreReader {
  /** Synchronous, so that a request or a block is applied in one step that nothing interleaves. */
  get(key: string): Uint8Array | undefined;
  /** The entries of a range in ascending order, as they stood when `scan` was called. */
  scan(range: KeyRange): AsyncIterable<StoreEntry>;
}

export interface Store extends StoreReader {
  /** Like `scan`, without reading the values, so a damaged one does not end it. */
  keys(range: KeyRange): AsyncIterable<string>;
  /** Writes all of the batch or none of it, and resolves once it would survive a power cut. */
  write(batch: Batch): Promise<void>;
  /** Rewrites the files that hold these keys, if deleted values would otherwise linger in them. */
  compact?(prefix: string): Promise<void>;
  /** How many more bytes of content it should be given. At 0 it may still take small writes. */
  room?(): number;
  close(): Promise<void>;
}

/** A write failed for lack of space. It may be on the disk after all, whole. */
export class DiskFullError extends Error {
  override readonly name = 'DiskFullError';
}

/** What was read back is not what was written. */
export class DamageError extends Error {
  override readonly name = 'DamageError';
}

/** Reads a value that other stored data refers to. */
export function getRequired(store: StoreReader, key: string): Uint8Array {
  const value = store.get(key);
  if (value === undefined) throw new DamageError(`${key} is missing`);
  return value;
}

export function inRange(key: string, { prefix, after }: KeyRange): boolean {
  return key.startsWith(prefix) && (after === undefined || key > after);
}

const HALF_DIGITS = 7;
const HALF_BOUND = 16 ** HALF_DIGITS;

/** Spells a number so that keys sort as their numbers do. */
export function keyNumber(value: number, digits = 8): string {
  if (value < HALF_BOUND || digits <= HALF_DIGITS) return value.toString(16).padStart(digits, '0');
  // The engine spells a large number in hex digit by digit, in floating point.
  const high = keyNumber(Math.floor(value / HALF_BOUND), digits - HALF_DIGITS);
  return high + keyNumber((value % HALF_BOUND) | 0, HALF_DIGITS);
}
