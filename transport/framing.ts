// A frame is a 32-bit big-endian header and then a message. The header is the message's length
// plus one, which leaves zero to mean a heartbeat.

const HEADER_BYTES = 4;
const HEARTBEAT = 0;
const EMPTY = new Uint8Array(0);

interface Piece {
  bytes: Uint8Array;
  next?: Piece;
}

/** Queues frames, and hands their bytes out in writes of whatever size suits the stream. */
export class FrameQueue {
  #first: Piece | undefined;
  #last: Piece | undefined;
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  pushMessage(message: Uint8Array): void {
    this.#pushHeader(message.length + 1);
    if (message.length > 0) this.#push(message);
  }

  pushHeartbeat(): void {
    this.#pushHeader(HEARTBEAT);
  }

  take(bytesMax: number): Uint8Array {
    const write = Buffer.allocUnsafe(Math.min(bytesMax, this.#bytes));
    let filled = 0;
    while (this.#first !== undefined && filled < write.length) {
      const { bytes, next } = this.#first;
      const count = Math.min(bytes.length, write.length - filled);
      write.set(bytes.subarray(0, count), filled);
      filled += count;
      if (count === bytes.length) this.#first = next;
      else this.#first.bytes = bytes.subarray(count);
    }
    this.#bytes -= filled;
    if (this.#first === undefined) this.#last = undefined;
    return write;
  }

  clear(): void {
    this.#first = undefined;
    this.#last = undefined;
    this.#bytes = 0;
  }

  #pushHeader(value: number): void {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32BE(value);
    this.#push(header);
  }

  #push(bytes: Uint8Array): void {
    const piece = { bytes };
    if (this.#last === undefined) this.#first = piece;
    else this.#last.next = piece;
    this.#last = piece;
    this.#bytes += bytes.length;
  }
}

export class OversizedError extends Error {
  override readonly name = 'OversizedError';
}

/** Rebuilds messages from chunks cut anywhere. It holds at most twice what has really arrived. */
export class FrameDecoder {
  #header = 0;
  #headerBytes = 0;
  #body = EMPTY;
  #bodyBytes = 0;

  constructor(public messageBytesMax: number) {}

  get midFrame(): boolean {
    return this.#headerBytes > 0;
  }

  /** Throws an {@link OversizedError} on reaching a header that announces too much. */
  *decode(chunk: Uint8Array): Generator<Uint8Array> {
    let offset = 0;
    while (offset < chunk.length) {
      offset = this.#readHeader(chunk, offset);
      if (this.#headerBytes < HEADER_BYTES) return;
      if (this.#header === HEARTBEAT) {
        this.#finishFrame();
        continue;
      }
      const length = this.#header - 1;
      if (length > this.messageBytesMax) throw new OversizedError(`${length} bytes announced`);
      const part = chunk.subarray(offset, offset + length - this.#bodyBytes);
      offset += part.length;
      this.#append(part, length);
      if (this.#bodyBytes === length) yield this.#finishFrame();
    }
  }

  #readHeader(chunk: Uint8Array, offset: number): number {
    const part = chunk.subarray(offset, offset + HEADER_BYTES - this.#headerBytes);
    for (const byte of part) this.#header = this.#header * 256 + byte;
    this.#headerBytes += part.length;
    return offset + part.length;
  }

  /** Doubling keeps the copying linear; capping it leaves the finished body exactly full. */
  #append(part: Uint8Array, length: number): void {
    const needed = this.#bodyBytes + part.length;
    if (needed > this.#body.length) {
      const grown = new Uint8Array(Math.min(length, 2 * needed));
      grown.set(this.#body.subarray(0, this.#bodyBytes));
      this.#body = grown;
    }
    this.#body.set(part, this.#bodyBytes);
    this.#bodyBytes = needed;
  }

  #finishFrame(): Uint8Array {
    const message = this.#body;
    this.#header = 0;
    this.#headerBytes = 0;
    this.#body = EMPTY;
    this.#bodyBytes = 0;
    return message;
  }
}
