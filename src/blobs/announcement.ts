// What the ledger says of a blob. Its bytes travel apart, and only they show whether it is true.
import { CREATES } from '../content/creations.js';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { Piece } from '../replication/blob-messages.js';
import { present } from '../runtime/invariant.js';
import { BLOB_BYTES_MAX, BLOB_CHUNK_BYTES, MIME_TYPE_LENGTH_MAX } from '../runtime/limits.js';
import { hashOfBytes } from './hashing.js';
import { BlobRefusal } from './refusal.js';

const PIXELS_BOUND = 0xffff_ffff;
/** Printable ASCII only, because it becomes a header. */
const MIME_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+(?: *;[ -~]*)?$/;

export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** What follows from a blob's bytes alone. */
export interface Manifest {
  readonly hash: Hash;
  readonly size: number;
  readonly chunks: readonly Hash[];
}

export interface Announcement extends Manifest {
  /** In milliseconds, by its announcer's clock. It only ranks the announcements of one blob. */
  readonly time: number;
  readonly mimeType: string;
  readonly image: ImageSize | null;
  /** A small WebP image, which travels as one more chunk. */
  readonly preview: Piece | null;
}

/** An announcement with the name that it has in the ledger. */
export interface Announced extends Announcement {
  readonly subject: Hash;
}

export function isMimeType(text: string): boolean {
  return text.length <= MIME_TYPE_LENGTH_MAX && MIME_TYPE.test(text);
}

export function checkMimeType(text: string): void {
  if (isMimeType(text)) return;
  const form = `such as image/png, of at most ${MIME_TYPE_LENGTH_MAX} ASCII characters`;
  throw new BlobRefusal('malformed', `expected a MIME type, ${form}`);
}

/** An empty blob has one empty chunk. */
function chunkCountOf(size: number): number {
  return Math.max(1, Math.ceil(size / BLOB_CHUNK_BYTES));
}

export function chunkAt({ size, chunks }: Manifest, index: number): Piece {
  const rest = size - index * BLOB_CHUNK_BYTES;
  return { hash: present(chunks[index]), size: Math.min(BLOB_CHUNK_BYTES, rest) };
}

export function hashOfManifest(manifest: Manifest): Hash {
  return hashOfBytes(writeManifest(new ByteWriter(), manifest).view());
}

export function isSameManifest(a: Manifest, b: Manifest): boolean {
  if (a.hash !== b.hash || a.size !== b.size) return false;
  return a.chunks.every((chunk, index) => chunk === b.chunks[index]);
}

export function isSamePiece(a: Piece | null, b: Piece | null): boolean {
  return a?.hash === b?.hash && a?.size === b?.size;
}

/** Of a blob's true announcements, the first in this order describes it on every node. */
export function precedes(a: Announced, b: Announced): boolean {
  return a.time === b.time ? a.subject < b.subject : a.time < b.time;
}

function writeManifest(out: ByteWriter, { hash, size, chunks }: Manifest): ByteWriter {
  out.hex(hash).uint(size);
  for (const chunk of chunks) out.hex(chunk);
  return out;
}

export function encodeAnnouncement(announcement: Announcement): Uint8Array {
  const { time, mimeType, image, preview } = announcement;
  const out = writeManifest(new ByteWriter().byte(CREATES.blob), announcement);
  out.uint(time).text(mimeType);
  out.flag(image !== null);
  if (image !== null) out.uint(image.width).uint(image.height);
  out.flag(preview !== null);
  if (preview !== null) out.hex(preview.hash).uint(preview.size);
  return out.finish();
}

/** Throws a {@link DecodeError} unless the bytes are one well-formed announcement. */
export function decodeAnnouncement(body: Uint8Array): Announcement {
  const input = new ByteReader(body);
  if (input.byte() !== CREATES.blob) throw new DecodeError('it announces no blob');
  const hash = input.hex(HASH_BYTES);
  const size = input.uint(BLOB_BYTES_MAX);
  const chunks = Array.from({ length: chunkCountOf(size) }, () => input.hex(HASH_BYTES));
  const time = input.uint();
  const mimeType = input.text(MIME_TYPE_LENGTH_MAX);
  if (!isMimeType(mimeType)) throw new DecodeError('its MIME type is malformed');
  const image = input.flag()
    ? { width: input.uint(PIXELS_BOUND), height: input.uint(PIXELS_BOUND) }
    : null;
  const preview = input.flag()
    ? { hash: input.hex(HASH_BYTES), size: input.uint(BLOB_CHUNK_BYTES) }
    : null;
  input.end();
  return { hash, size, chunks, time, mimeType, image, preview };
}
