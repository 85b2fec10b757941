import { createBLAKE3 } from 'hash-wasm';
import { ByteWriter, toHex } from './bytes.js';

/** A BLAKE3 digest, as 64 lowercase hex digits. */
export type Hash = string;

export const HASH_BYTES = 32;

/** The first byte of whatever is hashed, so that no bytes can be taken for two kinds of thing. */
export const Domain = {
  change: 1,
  block: 2,
  heads: 3,
  client: 4,
  bulletin: 5,
  conflict: 6,
  founding: 7,
  request: 8,
  vote: 9,
  motion: 10,
  invite: 11,
  rotation: 12,
  chunk: 20,
  tile: 21,
  element: 22,
  epoch: 23,
  name: 24,
  operator: 25,
  publishing: 26,
  credential: 27,
} as const;

/** Copying this much costs less than a second call into the hasher. */
const COPIED_BYTES_MAX = 1024;

const blake3 = await createBLAKE3();
const fields = new ByteWriter();

/** Hashes the fields that `write` gives, and then `tail`, which is not copied if it is long. */
export function hashOf(
  domain: (typeof Domain)[keyof typeof Domain],
  write: (fields: ByteWriter) => unknown,
  tail?: Uint8Array,
): Hash {
  write(fields.reset().byte(domain));
  const isShort = tail !== undefined && tail.length <= COPIED_BYTES_MAX;
  if (isShort) fields.raw(tail);
  blake3.init().update(fields.view());
  if (tail !== undefined && !isShort) blake3.update(tail);
  return toHex(blake3.digest('binary'));
}

export function byHash(a: { readonly hash: Hash }, b: { readonly hash: Hash }): number {
  if (a.hash === b.hash) return 0;
  return a.hash < b.hash ? -1 : 1;
}
