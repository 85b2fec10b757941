// What nodes say to each other about blobs. docs/formats.md describes the exchange.
import type { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import { BLOB_BYTES_MAX, BLOB_CHUNK_BYTES } from '../runtime/limits.js';

export const BLOBS_PER_MESSAGE_MAX = 1024;
/** Those that one link may have unanswered. */
export const CHUNK_REQUESTS_MAX = 4;

export const BLOB_MESSAGE_TYPES = [
  'blob-query',
  'blob-holdings',
  'chunk-request',
  'chunk',
] as const;

export interface Holding {
  readonly hash: Hash;
  /** The subject of the announcement that it is held under. */
  readonly announcement: Hash;
}

/** The chunk after a blob's last is its preview. */
export interface ChunkRequest extends Holding {
  readonly type: 'chunk-request';
  readonly index: number;
}

export type BlobMessage =
  /** Asks which of these blobs the receiver holds. */
  | { readonly type: 'blob-query'; readonly hashes: readonly Hash[] }
  /** Answers that, or tells of blobs that the sender has just come to hold. */
  | { readonly type: 'blob-holdings'; readonly blobs: readonly Holding[] }
  | ChunkRequest
  /** Answers the oldest request; with `null` if the sender does not hold it. */
  | { readonly type: 'chunk'; readonly bytes: Uint8Array | null };

export function isBlobMessage(message: { readonly type: string }): message is BlobMessage {
  return BLOB_MESSAGE_TYPES.some((type) => type === message.type);
}

export function writeBlobMessage(out: ByteWriter, message: BlobMessage): ByteWriter {
  switch (message.type) {
    case 'blob-query':
      return out.list(message.hashes, (hash) => out.hex(hash));
    case 'blob-holdings':
      return out.list(message.blobs, (holding) => writeHolding(out, holding));
    case 'chunk-request':
      return writeHolding(out, message).uint(message.index);
    case 'chunk':
      return message.bytes === null ? out.flag(false) : out.flag(true).sized(message.bytes);
  }
}

export function readBlobMessage(input: ByteReader, type: BlobMessage['type']): BlobMessage {
  switch (type) {
    case 'blob-query':
      return { type, hashes: input.list(() => input.hex(HASH_BYTES), BLOBS_PER_MESSAGE_MAX) };
    case 'blob-holdings':
      return { type, blobs: input.list(() => readHolding(input), BLOBS_PER_MESSAGE_MAX) };
    case 'chunk-request':
      return { type, ...readHolding(input), index: input.uint(BLOB_BYTES_MAX / BLOB_CHUNK_BYTES) };
    case 'chunk':
      return { type, bytes: input.flag() ? input.sized(BLOB_CHUNK_BYTES) : null };
  }
}

function writeHolding(out: ByteWriter, { hash, announcement }: Holding): ByteWriter {
  return out.hex(hash).hex(announcement);
}

function readHolding(input: ByteReader): Holding {
  return { hash: input.hex(HASH_BYTES), announcement: input.hex(HASH_BYTES) };
}
