// Postcard's integers: LEB128 of up to 64 bits, and zigzag for those with a sign.
import { type ByteReader, type ByteWriter, DecodeError } from '../../../ledger/bytes.js';

const VARINT_BYTES_MAX = 10;
/** So many groups of 7 bits are exact in a number. */
const NUMBER_BYTES = 7;
const SAFE_MAX = BigInt(Number.MAX_SAFE_INTEGER);
export const U64_MAX = 2n ** 64n - 1n;

/** A bigint only if a number would not be exact. */
export function readUnsigned(reader: ByteReader): number | bigint {
  let low = 0;
  for (let at = 0, scale = 1; at < NUMBER_BYTES; at++, scale *= 0x80) {
    const byte = reader.byte();
    low += (byte & 0x7f) * scale;
    if (byte < 0x80) return low;
  }
  let value = BigInt(low);
  for (let at = NUMBER_BYTES; at < VARINT_BYTES_MAX; at++) {
    const byte = reader.byte();
    value += BigInt(byte & 0x7f) << BigInt(7 * at);
    if (byte < 0x80 && value <= U64_MAX) return narrowed(value);
  }
  throw new DecodeError('a varint is over 64 bits');
}

export function readSigned(reader: ByteReader): number | bigint {
  const coded = readUnsigned(reader);
  if (typeof coded === 'number') return coded % 2 === 0 ? coded / 2 : -(coded + 1) / 2;
  return narrowed((coded >> 1n) ^ -(coded & 1n));
}

/** A length or a count. Whatever is counted takes at least a byte, so it cannot pass the end. */
export function readLength(reader: ByteReader): number {
  const length = readUnsigned(reader);
  if (length > reader.remaining) throw new DecodeError('it is cut short');
  return Number(length);
}

export function writeUnsigned(writer: ByteWriter, value: number | bigint): void {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) {
    writer.uint(value);
    return;
  }
  if (typeof value === 'number' || value < 0n || value > U64_MAX) {
    throw new RangeError(`${String(value)} is not an exact unsigned integer of 64 bits`);
  }
  let rest = value;
  for (; rest >= 0x80n; rest >>= 7n) writer.byte(Number(rest & 0x7fn) | 0x80);
  writer.byte(Number(rest));
}

export function writeSigned(writer: ByteWriter, value: number): void {
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 52) writer.int(value);
  else writeUnsigned(writer, value < 0 ? -2n * BigInt(value) - 1n : 2n * BigInt(value));
}

function narrowed(value: bigint): number | bigint {
  return value >= -SAFE_MAX && value <= SAFE_MAX ? Number(value) : value;
}
