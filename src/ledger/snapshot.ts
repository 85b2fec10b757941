// A snapshot is what a subject's first revisions built, so that loading need not replay them.
import { KiB } from '../runtime/limits.js';
import { DamageError } from '../storage/store.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { compress, decompress } from './compression.js';

/** Compressing this much holds up clients for a few milliseconds. */
const SLAB_BYTES = 96 * KiB;

/** A subject did not load from its snapshot. Its log may still be sound. */
export class SnapshotError extends DamageError {}

export interface Snapshot {
  readonly revisionCount: number;
  /** Where each sealed segment of the subject's log started, and then its tail. */
  readonly segmentStarts: readonly number[];
  readonly columns: readonly Uint8Array[];
}

/** It yields after each slab. */
export function* encodeSnapshot(snapshot: Snapshot): Generator<void, Uint8Array, void> {
  const out = new ByteWriter().uint(snapshot.revisionCount);
  out.list(snapshot.segmentStarts, (start) => out.uint(start));
  out.uint(snapshot.columns.length);
  for (const column of snapshot.columns) {
    out.uint(Math.ceil(column.length / SLAB_BYTES));
    for (let start = 0; start < column.length; start += SLAB_BYTES) {
      out.sized(compress(column.subarray(start, start + SLAB_BYTES)));
      yield;
    }
  }
  return out.view();
}

export function decodeSnapshot(bytes: Uint8Array): Snapshot {
  const input = new ByteReader(bytes);
  const readColumn = (): Uint8Array => {
    const column = Buffer.concat(input.list(() => decompress(input.sized())));
    return new Uint8Array(column.buffer, column.byteOffset, column.length);
  };
  return {
    revisionCount: input.uint(),
    segmentStarts: input.list(() => input.uint()),
    columns: input.list(readColumn),
  };
}
