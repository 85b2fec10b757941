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

/** A chunk or a preview, as an announcement describes it. */
export interface Piece {
  readonly hash: Hash;
  readonly size: number;
}

/** It names no announcement, since anyone can make another of the same bytes. */
export interface Holding {
  readonly hash: Hash;
  /** The hash of its manifest. */
  readonly manifest: Hash;
  readonly preview: Piece | null;
}

export interface ChunkRequest {
  readonly type: 'chunk-request';
  readonly hash: Hash;
  /** The chunk after a blob's last is its preview. */
  readonly index: number;
  /** The hash that the chunk must have. */
  readonly chunk: Hash;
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
      return out.hex(message.hash).uint(message.index).hex(message.chunk);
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
      return {
        type,
        hash: input.hex(HASH_BYTES),
        index: input.uint(BLOB_BYTES_MAX / BLOB_CHUNK_BYTES),
        chunk: input.hex(HASH_BYTES),
      };
    case 'chunk':
      return { type, bytes: input.flag() ? input.sized(BLOB_CHUNK_BYTES) : null };
  }
}

function writeHolding(out: ByteWriter, { hash, manifest, preview }: Holding): void {
  out.hex(hash).hex(manifest);
  out.flag(preview !== null);
  if (preview !== null) out.hex(preview.hash).uint(preview.size);
}

function readHolding(input: ByteReader): Holding {
  const [hash, manifest] = [input.hex(HASH_BYTES), input.hex(HASH_BYTES)];
  const preview = input.flag()
    ? { hash: input.hex(HASH_BYTES), size: input.uint(BLOB_CHUNK_BYTES) }
    : null;
  return { hash, manifest, preview };
}
