// Cuts bytes where their content says, so that one text is cut alike wherever it stands. Nodes
// rely on each other's cuts, which makes every constant here a part of the format.
import { KiB } from '../runtime/limits.js';
import { Domain, type Hash, hashOf } from './hash.js';

/** A body of this size is stored and sent as chunks. */
export const CHUNKED_FROM_BYTES = 4 * KiB;
export const CHUNK_BYTES_MIN = 2 * KiB;
/** A cut comes at most three bytes after this, at the end of a character. */
export const CHUNK_BYTES_MAX = 32 * KiB;
/** A cut follows where this many top bits of the rolling hash are zero: once in 8 KiB. */
const CUT_BITS = 13;
const WINDOW_BYTES = 32;

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => scramble(byte + 1));

export interface Chunk {
  readonly hash: Hash;
  readonly bytes: Uint8Array;
}

/** Gives a chunk's bytes, if it has them. */
export type ChunkSource = (hash: Hash) => Uint8Array | undefined;

/** A body is encoded several times on its way to the disk and to peers, and hashed once. */
const chunksByBody = new WeakMap<Uint8Array, readonly Chunk[]>();

/** Spreads a number over 32 bits. No two give the same. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/** Where the chunk that starts at an index ends. In UTF-8, that is between two characters. */
export function endOfChunk(bytes: Uint8Array, start: number): number {
  const last = Math.min(bytes.length, start + CHUNK_BYTES_MAX);
  const first = start + CHUNK_BYTES_MIN;
  if (first >= last) return last;
  let end = first - WINDOW_BYTES;
  for (let hash = 0; end < last;) {
    hash = ((hash << 1) + (GEAR[bytes[end++] ?? 0] ?? 0)) | 0;
    if (hash >>> (32 - CUT_BITS) === 0 && end >= first) break;
  }
  for (let skipped = 0; skipped < 3 && isContinuation(bytes[end]); skipped++) end++;
  return end;
}

export function chunkOf(bytes: Uint8Array): Chunk {
  return { hash: hashOf(Domain.chunk, () => undefined, bytes), bytes };
}

/** None, if the body is small. */
export function chunksOf(body: Uint8Array): readonly Chunk[] {
  if (body.length < CHUNKED_FROM_BYTES) return [];
  const known = chunksByBody.get(body);
  if (known !== undefined) return known;
  const chunks: Chunk[] = [];
  for (let start = 0; start < body.length;) {
    const end = endOfChunk(body, start);
    chunks.push(chunkOf(body.subarray(start, end)));
    start = end;
  }
  chunksByBody.set(body, chunks);
  return chunks;
}

/** The body that these make up; `undefined` unless they are cut as `chunksOf` would cut it. */
export function joinChunks(chunks: readonly Chunk[], length: number): Uint8Array | undefined {
  const body = new Uint8Array(length);
  let end = 0;
  const placed = chunks.map(({ hash, bytes }) => {
    body.set(bytes, end);
    end += bytes.length;
    return { hash, bytes: body.subarray(end - bytes.length, end) };
  });
  const isRight = ({ bytes }: Chunk): boolean =>
    endOfChunk(body, bytes.byteOffset) === bytes.byteOffset + bytes.length;
  if (!placed.every(isRight)) return undefined;
  chunksByBody.set(body, placed);
  return body;
}

function isContinuation(byte: number | undefined): boolean {
  return byte !== undefined && (byte & 0xc0) === 0x80;
}
