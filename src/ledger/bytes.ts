import { present } from '../runtime/invariant.js';

/** The bytes are not what their format allows. */
export class DecodeError extends Error {
  override readonly name: string = 'DecodeError';
}

const HEX_CODES = Uint8Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0));
const VARINT_BYTES_MAX = 8;
const SHORT_TEXT_LENGTH = 16;
/** The engine keeps a buffer of this size on its heap, where it costs a tenth as much to make. */
const SMALL_BYTES = 64;

/** Every change is hashed, so one list serves them all. */
const codesOfHash = Array.from({ length: 64 }, () => 0);
const utf8Encoder = new TextEncoder();
// Without `ignoreBOM`, text that starts with U+FEFF would lose it.
const utf8Decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function toHex(bytes: Uint8Array): string {
  const codes = bytes.length === 32 ? codesOfHash : new Array<number>(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    codes[2 * at] = HEX_CODES[byte >> 4] ?? 0;
    codes[2 * at + 1] = HEX_CODES[byte & 15] ?? 0;
  }
  return String.fromCharCode(...codes);
}

export function fromHex(hex: string): Uint8Array {
  return new ByteWriter().hex(hex).finish();
}

function digitValue(code: number): number {
  // With no branch, since which digits are letters cannot be predicted.
  return (code & 15) + 9 * (code >> 6);
}

export class ByteWriter {
  private buffer = new Uint8Array(SMALL_BYTES);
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
    const { buffer } = this;
    let { end } = this;
    for (let at = 0; at < digits.length; at += 2) {
      const high = digitValue(digits.charCodeAt(at));
      buffer[end++] = (high << 4) | digitValue(digits.charCodeAt(at + 1));
    }
    this.end = end;
    return this;
  }

  sized(bytes: Uint8Array): this {
    return this.uint(bytes.length).raw(bytes);
  }

  /** Like {@link sized}. A view of a small buffer would make the engine move it off its heap. */
  column({ buffer, end }: ByteWriter): this {
    if (buffer.length > SMALL_BYTES) return this.sized(buffer.subarray(0, end));
    this.uint(end).reserve(end);
    for (let at = 0; at < end; at++) this.buffer[this.end++] = buffer[at] ?? 0;
    return this;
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
    if (this.at >= this.bytes.length) throw new DecodeError('it is cut short');
    return this.bytes[this.at++] ?? 0;
  }

  uint(max = Number.MAX_SAFE_INTEGER): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let count = 1, scale = 0x80; byte >= 0x80 && value <= max; count++, scale *= 0x80) {
      if (count === VARINT_BYTES_MAX) throw outOfRange();
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    if (value > max) throw outOfRange();
    return value;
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

function outOfRange(): DecodeError {
  return new DecodeError('a number is out of range');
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
