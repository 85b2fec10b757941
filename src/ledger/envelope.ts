// The outer layer of packs and of subject logs: columns of like data, deflated if that pays.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { CHANGE_BYTES_MAX, KiB, MiB, PACK_BYTES_MAX, PACK_ITEMS_MAX } from '../runtime/limits.js';
import { ByteReader, ByteWriter, DecodeError } from './bytes.js';

/** Deflating costs tens of microseconds to set up, which a single edit is spared. */
const DEFLATE_FROM_BYTES = 1.25 * KiB;
/** Larger payloads get the fastest level, because deflating holds up every client. */
const THOROUGH_UP_TO_BYTES = 128 * KiB;
/** Room for what weight leaves out: the lengths of columns and chunks, and a short chunk's hash. */
const FRAMING_BYTES_MAX = 1 * MiB;
const INFLATED_BYTES_MAX = PACK_BYTES_MAX + FRAMING_BYTES_MAX;
/** The most that deflate can shrink anything by. */
const DEFLATE_RATIO_MAX = 1032;
const INFLATE_CHUNK_BYTES = MiB / 16;

/** What is built in it is copied out. Large envelopes do not use it, so it stays small. */
const scratch = new ByteWriter();

export class OversizeError extends DecodeError {
  override readonly name = 'OversizeError';
}

/** Bounds what decoding may build, so that a few bytes cannot claim much memory or time. */
export class Budget {
  private items = 0;
  private spent = 0;
  /** The size of the columns, inflated; or a bound on it, if they did not inflate. */
  unpackedBytes = 0;

  get weight(): number {
    return this.spent;
  }

  /** Call it for each block or change before building it. */
  spend(weight: number): void {
    if (weight > CHANGE_BYTES_MAX) {
      throw new OversizeError(`a part of it is over ${CHANGE_BYTES_MAX} bytes`);
    }
    this.spent += weight;
    if (this.spent > PACK_BYTES_MAX) throw new OversizeError(`it is over ${PACK_BYTES_MAX} bytes`);
    if (++this.items > PACK_ITEMS_MAX) {
      throw new OversizeError(`it holds over ${PACK_ITEMS_MAX} blocks and changes`);
    }
  }
}

export function sealEnvelope(columns: readonly ByteWriter[]): Uint8Array {
  const isSmall = columns.every(({ length }) => length <= THOROUGH_UP_TO_BYTES);
  const plain = (isSmall ? scratch.reset() : new ByteWriter()).flag(false);
  for (const column of columns) plain.column(column);
  if (plain.length < DEFLATE_FROM_BYTES) return plain.finish();

  const level = plain.length <= THOROUGH_UP_TO_BYTES ? 6 : 1;
  const deflated = deflateRawSync(plain.view().subarray(1), { level });
  if (deflated.length >= plain.length - 1) return plain.finish();
  return new ByteWriter().flag(true).raw(deflated).finish();
}

export function plainEnvelope(columns: readonly Uint8Array[]): Uint8Array {
  const out = new ByteWriter().flag(false);
  for (const column of columns) out.sized(column);
  return out.view();
}

export class EnvelopeReader {
  private readonly payload: ByteReader;
  private readonly columns: ByteReader[] = [];

  constructor(bytes: Uint8Array, budget = new Budget()) {
    const input = new ByteReader(bytes);
    budget.unpackedBytes = Math.min(bytes.length * DEFLATE_RATIO_MAX, INFLATED_BYTES_MAX);
    this.payload = input.flag() ? new ByteReader(inflate(input.rest())) : input;
    budget.unpackedBytes = this.payload.remaining;
  }

  nextColumn(): ByteReader {
    const column = new ByteReader(this.payload.sized());
    this.columns.push(column);
    return column;
  }

  /** Checks that nothing was left unread. */
  end(): void {
    for (const reader of [this.payload, ...this.columns]) reader.end();
  }
}

function inflate(deflated: Uint8Array): Uint8Array {
  try {
    const maxOutputLength = INFLATED_BYTES_MAX;
    const bytes = inflateRawSync(deflated, { maxOutputLength, chunkSize: INFLATE_CHUNK_BYTES });
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch (error) {
    if (error instanceof RangeError) throw new OversizeError(`it is over ${PACK_BYTES_MAX} bytes`);
    throw new DecodeError('it does not inflate');
  }
}
