import { present } from '../runtime/invariant.js';

/** The bytes are not what their format allows. */
export class DecodeError extends Error {
  override readonly name: string = 'DecodeError';
}

const HEX_DIGITS = '0123456789abcdef';
const VARINT_BYTES_MAX = 8;
const SHORT_TEXT_LENGTH = 16;

const utf8Encoder = new TextEncoder();
// Without `ignoreBOM`, text that starts with U+FEFF would lose it.
const utf8Decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function toHex(bytes: Uint8Array): string {
  const codes: number[] = [];
  for (const byte of bytes) {
    codes.push(HEX_DIGITS.charCodeAt(byte >> 4), HEX_DIGITS.charCodeAt(byte & 15));
  }
  return String.fromCharCode(...codes);
}

export function fromHex(hex: string): Uint8Array {
  return new ByteWriter().hex(hex).finish();
}

function digitValue(code: number): number {
  return code <= 0x39 ? code - 0x30 : code - 0x57;
}

export class ByteWriter {
  private buffer = new Uint8Array(64);
  private end = 0;

  get length(): number {
    return this.end;
  }

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.end++] = value;
    return this;
  }

  /** A safe integer from 0 up, as LEB128. */
  uint(value: number): this {
    this.reserve(VARINT_BYTES_MAX);
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.buffer[this.end++] = rest | 0x80;
    this.buffer[this.end++] = rest;
    return this;
  }

  /** An integer of either sign, below 2^52 in size. */
  int(value: number): this {
    return this.uint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  flag(value: boolean): this {
    return this.byte(value ? 1 : 0);
  }

  raw(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.end);
    this.end += bytes.length;
    return this;
  }

  /** The bytes that lowercase hex digits spell, with no length before them. */
  hex(digits: string): this {
    this.reserve(digits.length / 2);
    for (let at = 0; at < digits.length; at += 2) {
      const high = digitValue(digits.charCodeAt(at));
      this.buffer[this.end++] = (high << 4) | digitValue(digits.charCodeAt(at + 1));
    }
    return this;
  }

  sized(bytes: Uint8Array): this {
    return this.uint(bytes.length).raw(bytes);
  }

  text(value: string): this {
    if (!isShortAscii(value)) return this.sized(utf8Encoder.encode(value));
    this.uint(value.length);
    for (let at = 0; at < value.length; at++) this.byte(value.charCodeAt(at));
    return this;
  }

  list<T>(items: readonly T[], write: (item: T) => unknown): this {
    this.uint(items.length);
    for (const item of items) write(item);
    return this;
  }

  /** What has been written, valid until the next write. */
  view(): Uint8Array {
    return this.buffer.subarray(0, this.end);
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.end);
  }

  reset(): this {
    this.end = 0;
    return this;
  }

  private reserve(count: number): void {
    if (this.end + count <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(this.buffer.length * 2, this.end + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

/** Keystrokes are most of what is coded, and a call into the platform costs more than they do. */
function isShortAscii(value: string): boolean {
  if (value.length > SHORT_TEXT_LENGTH) return false;
  for (let at = 0; at < value.length; at++) if (value.charCodeAt(at) >= 0x80) return false;
  return true;
}

/** Reads what {@link ByteWriter} wrote. It throws {@link DecodeError} and nothing else. */
export class ByteReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  byte(): number {
    const value = this.bytes[this.at];
    if (value === undefined) throw new DecodeError('it is cut short');
    this.at++;
    return value;
  }

  uint(max = Number.MAX_SAFE_INTEGER): number {
    let value = 0;
    let scale = 1;
    for (let count = 0; count < VARINT_BYTES_MAX; count++) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (value > max) break;
      if (byte < 0x80) return value;
      scale *= 0x80;
    }
    throw new DecodeError('a number is out of range');
  }

  int(): number {
    const coded = this.uint();
    return coded % 2 === 0 ? coded / 2 : -(coded + 1) / 2;
  }

  flag(): boolean {
    return this.uint(1) === 1;
  }

  /** A view of the next bytes, not a copy. */
  raw(count: number): Uint8Array {
    if (count > this.remaining) throw new DecodeError('it is cut short');
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  /** Copies the next bytes into the rest of `target`. */
  fill(target: Uint8Array, from: number): void {
    if (target.length - from > SHORT_TEXT_LENGTH) target.set(this.raw(target.length - from), from);
    else for (let at = from; at < target.length; at++) target[at] = this.byte();
  }

  rest(): Uint8Array {
    return this.raw(this.remaining);
  }

  hex(byteCount: number): string {
    return toHex(this.raw(byteCount));
  }

  sized(bytesMax?: number): Uint8Array {
    return this.raw(this.uint(bytesMax));
  }

  text(bytesMax?: number): string {
    const length = this.uint(bytesMax);
    if (length === 1 && this.remaining > 0 && present(this.bytes[this.at]) < 0x80) {
      return String.fromCharCode(this.byte());
    }
    const bytes = this.raw(length);
    try {
      return utf8Decoder.decode(bytes);
    } catch {
      throw new DecodeError('text is not UTF-8');
    }
  }

  /** Each item must take at least a byte, so a claimed count allocates nothing. */
  list<T>(read: () => T, countMax?: number): T[] {
    const items: T[] = [];
    for (let count = this.uint(countMax); count > 0; count--) items.push(read());
    return items;
  }

  end(): void {
    if (this.remaining > 0) throw new DecodeError('bytes follow its end');
  }
}

/** `undefined` if the bytes that `decode` reads are malformed. */
export function ifReadable<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
