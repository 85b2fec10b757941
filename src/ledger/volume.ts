// A volume is some sealed segments of one log in one value. A segment of typing is too short to
// compress well alone, and a longer one would take too long to hash when a stamp is wanted.
import { present } from '../runtime/invariant.js';
import { KiB } from '../runtime/limits.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { compress, decompress } from './compression.js';
import { EnvelopeReader, plainEnvelope } from './envelope.js';

export const SEGMENTS_PER_VOLUME = 16;
/** An envelope starts with 0 or 1. */
const VOLUME_MARK = 2;
const COLUMNS_PER_SEGMENT = 4;
/** Longer segments compress well enough alone, and joining them would hold up clients. */
const UNPACKED_BYTES_MAX = 192 * KiB;

/** `undefined` if they are better left apart. */
export function bindVolume(segments: readonly Uint8Array[]): Uint8Array | undefined {
  const columns = Array.from({ length: COLUMNS_PER_SEGMENT }, () => new ByteWriter());
  for (const segment of segments) {
    const envelope = new EnvelopeReader(segment);
    for (const column of columns) column.sized(envelope.nextColumn().rest());
    if (columns.reduce((sum, { length }) => sum + length, 0) > UNPACKED_BYTES_MAX) return undefined;
  }
  const out = new ByteWriter().byte(VOLUME_MARK);
  for (const column of columns) out.sized(compress(column.view()));
  return out.finish();
}

/** The segments in a value of a log: those of a volume, or else just the value. */
export function segmentsIn(bytes: Uint8Array): Uint8Array[] {
  if (bytes[0] !== VOLUME_MARK) return [bytes];
  const input = new ByteReader(bytes.subarray(1));
  const readColumn = (): ByteReader => new ByteReader(decompress(input.sized()));
  const columns = Array.from({ length: COLUMNS_PER_SEGMENT }, readColumn);
  const segments: Uint8Array[] = [];
  while (present(columns[0]).remaining > 0) {
    segments.push(plainEnvelope(columns.map((column) => column.sized())));
  }
  return segments;
}
