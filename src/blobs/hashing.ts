// A blob's hash is plain BLAKE3, with no domain byte, so that any tool can compute it.
import { createBLAKE3 } from 'hash-wasm';
import type { Hash } from '../ledger/hash.js';

const SHORT_HASH_DIGITS = 16;

/** A blob's full hash, or its short one. */
export type BlobName = string;

const blake3 = await createBLAKE3();

export function hashOfBytes(bytes: Uint8Array): Hash {
  return blake3.init().update(bytes).digest();
}

export function shortHashOf(name: BlobName): string {
  return name.slice(0, SHORT_HASH_DIGITS);
}

/** A short hash is a number of 64 bits, so clients may leave out its leading zeros. */
export function readBlobName(text: string): BlobName | undefined {
  if (!/^(?:[0-9a-f]{1,16}|[0-9a-f]{64})$/i.test(text)) return undefined;
  return text.toLowerCase().padStart(SHORT_HASH_DIGITS, '0');
}

/** Hashes bytes that come in parts. All share one hasher, since making one is asynchronous. */
export class RunningHash {
  private state = blake3.init().save();

  add(bytes: Uint8Array): void {
    this.state = blake3.load(this.state).update(bytes).save();
  }

  /** The hash of what has been added, and then of `tail`, which is not added. */
  digest(tail: Uint8Array = new Uint8Array(0)): Hash {
    return blake3.load(this.state).update(tail).digest();
  }
}
