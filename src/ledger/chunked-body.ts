// A large body in a run of changes: each of its chunks is either carried, or named by its hash.
import { type ByteReader, type ByteWriter, DecodeError } from './bytes.js';
import {
  type Chunk,
  CHUNK_BYTES_MIN,
  chunkOf,
  chunksOf,
  type ChunkSource,
  joinChunks,
} from './chunks.js';
import { type Hash, HASH_BYTES } from './hash.js';

/** In place of a chunk's length: its hash follows. */
const NAMED = 0;

/** Whether a run is to carry a chunk, because its reader may lack it. */
export type Carries = (hash: Hash) => boolean;

export class MissingChunkError extends DecodeError {
  override readonly name = 'MissingChunkError';
}

export class ChunkedBodyWriter {
  private readonly written = new Set<Hash>();

  constructor(
    private readonly out: ByteWriter,
    private readonly carries: Carries,
  ) {}

  write(body: Uint8Array): void {
    for (const { hash, bytes } of chunksOf(body)) {
      if (!this.written.has(hash) && this.carries(hash)) this.out.sized(bytes);
      else this.out.uint(NAMED).hex(hash);
      this.written.add(hash);
    }
  }
}

export class ChunkedBodyReader {
  private readonly known = new Map<Hash, Uint8Array>();

  constructor(
    private readonly input: ByteReader,
    private readonly held: ChunkSource,
  ) {}

  read(length: number): Uint8Array {
    const chunks: Chunk[] = [];
    for (let left = length; left > 0;) {
      const chunk = this.readChunk();
      const size = chunk.bytes.length;
      if (size > left || size < Math.min(left, CHUNK_BYTES_MIN)) throw miscut();
      this.known.set(chunk.hash, chunk.bytes);
      chunks.push(chunk);
      left -= size;
    }
    const body = joinChunks(chunks, length);
    if (body === undefined) throw miscut();
    return body;
  }

  private readChunk(): Chunk {
    const length = this.input.uint();
    if (length !== NAMED) return chunkOf(this.input.raw(length));
    const hash = this.input.hex(HASH_BYTES);
    const bytes = this.known.get(hash) ?? this.held(hash);
    if (bytes === undefined) throw new MissingChunkError(`chunk ${hash} is missing`);
    return { hash, bytes };
  }
}

function miscut(): DecodeError {
  return new DecodeError('a body is not cut where its content says');
}
