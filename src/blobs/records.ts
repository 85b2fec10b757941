// The values that the store holds about blobs.
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { StoreReader } from '../storage/store.js';
import { type Announced, decodeAnnouncement, encodeAnnouncement } from './announcement.js';
import { shortHashOf } from './hashing.js';
import { blobKeys, type Folder, FOLDER_BYTES } from './keys.js';

/** A blob whose bytes are all here, and match its hash. */
export interface HeldBlob extends Announced {
  readonly folder: Folder;
}

/** An announcement whose bytes have yet to come. */
export interface Want extends Announced {
  /** The node whose block brought it. */
  readonly signer: NodeId;
}

/** Of the held blobs, without their previews. */
export interface Totals {
  readonly count: number;
  readonly bytes: number;
}

export function encodeHeld(blob: HeldBlob): Uint8Array {
  return writeAnnounced(new ByteWriter().hex(blob.folder), blob);
}

export function decodeHeld(bytes: Uint8Array): HeldBlob {
  const input = new ByteReader(bytes);
  return { folder: input.hex(FOLDER_BYTES), ...readAnnounced(input) };
}

export function encodeWant(want: Want): Uint8Array {
  return writeAnnounced(new ByteWriter().hex(want.signer), want);
}

export function decodeWant(bytes: Uint8Array): Want {
  const input = new ByteReader(bytes);
  return { signer: input.hex(HASH_BYTES), ...readAnnounced(input) };
}

export function encodeTotals({ count, bytes }: Totals): Uint8Array {
  return new ByteWriter().uint(count).uint(bytes).finish();
}

export function totalsIn(store: StoreReader): Totals {
  const stored = store.get(blobKeys.totals);
  if (stored === undefined) return { count: 0, bytes: 0 };
  const input = new ByteReader(stored);
  return { count: input.uint(), bytes: input.uint() };
}

export function encodeNamesakes(hashes: readonly Hash[]): Uint8Array {
  const out = new ByteWriter();
  return out.list(hashes, (hash) => out.hex(hash)).finish();
}

/** The held blobs that have the same short hash as `name`, in the order that they came. */
export function namesakesIn(store: Pick<StoreReader, 'get'>, name: string): Hash[] {
  const stored = store.get(blobKeys.short(shortHashOf(name)));
  if (stored === undefined) return [];
  const input = new ByteReader(stored);
  return input.list(() => input.hex(HASH_BYTES));
}

function writeAnnounced(out: ByteWriter, announced: Announced): Uint8Array {
  return out.hex(announced.subject).raw(encodeAnnouncement(announced)).finish();
}

function readAnnounced(input: ByteReader): Announced {
  return { subject: input.hex(HASH_BYTES), ...decodeAnnouncement(input.rest()) };
}
