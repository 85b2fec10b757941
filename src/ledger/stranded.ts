// What a repair found sound and could not apply, because it follows blocks that were damaged.
import type { StoreReader } from '../storage/store.js';
import { keyNumber } from '../storage/store.js';
import type { Change } from './change.js';
import { nameChangeRun } from './change-run.js';
import type { ChunkSource } from './chunks.js';
import type { Hash } from './hash.js';
import { type Carrier, decodeSegment, encodeSegment } from './segment.js';

const PREFIX = 'ledger/stranded/';
const TIME_DIGITS = 11;
const SEQUENCE_DIGITS = 13;

export const strandedKeys = {
  all: PREFIX,
  /** As they were stored, in the order that they had been applied. */
  packs: `${PREFIX}pack/`,
  pack: (number: number): string => `${PREFIX}pack/${keyNumber(number)}`,
  /** Those that no applied block has brought. */
  chunks: `${PREFIX}chunk/`,
  chunk: (hash: Hash): string => `${PREFIX}chunk/${hash}`,
  /** Those that this node could sign again, by their block and then their `place` in it. */
  changes: `${PREFIX}change/`,
  change: ({ time, sequence }: Omit<Carrier, 'branch'>, place: string): string =>
    `${PREFIX}change/${keyNumber(time, TIME_DIGITS)}/${keyNumber(sequence, SEQUENCE_DIGITS)}/${place}`,
};

export function encodeStrandedChange(change: Change): Uint8Array {
  return encodeSegment([change], [{ branch: 0, sequence: 0, time: 0 }]);
}

/** The changes of a stranded one's value, or of any other segment. */
export function changesIn(bytes: Uint8Array, chunks: ChunkSource): Change[] {
  return nameChangeRun(decodeSegment(bytes, chunks).changes);
}

export async function holdsAny(store: StoreReader, prefix: string): Promise<boolean> {
  const entries = store.scan({ prefix })[Symbol.asyncIterator]();
  const { done = false } = await entries.next();
  await entries.return?.();
  return !done;
}
