// A segment is a run of one subject's changes, each with the block that carried it here.
import { PACK_ITEMS_MAX } from '../runtime/limits.js';
import type { Place } from './block-graph.js';
import { type ByteReader, ByteWriter, ifReadable } from './bytes.js';
import type { Change } from './change.js';
import { decodeChangeRun, encodeChangeRun, type PackedChange } from './change-run.js';
import type { ChunkSource } from './chunks.js';
import { Budget, EnvelopeReader, sealEnvelope } from './envelope.js';

/** A block that holds a change, and in whose past the change is valid. */
export interface Carrier extends Place {
  readonly time: number;
}

export interface Segment {
  readonly changes: readonly PackedChange[];
  /** One for each of `changes`. */
  readonly carriers: readonly Carrier[];
  readonly weight: number;
}

export function encodeSegment(
  changes: readonly Change[],
  carriers: readonly Carrier[],
): Uint8Array {
  return sealEnvelope([...encodeChangeRun(changes, () => false), writeCarriers(carriers)]);
}

export function decodeSegment(bytes: Uint8Array, held: ChunkSource): Segment {
  const envelope = new EnvelopeReader(bytes);
  const budget = new Budget();
  const changes = decodeChangeRun(envelope, budget, held);
  const carriers = readCarriers(envelope.nextColumn());
  envelope.end();
  return { changes, carriers, weight: budget.weight };
}

/** For a repair: the changes that come before the first whose chunk is lost. */
export function decodeSegmentStart(bytes: Uint8Array, held: ChunkSource): Omit<Segment, 'weight'> {
  const envelope = new EnvelopeReader(bytes);
  const changes: PackedChange[] = [];
  ifReadable(() => decodeChangeRun(envelope, new Budget(), held, changes));
  return { changes, carriers: readCarriers(envelope.nextColumn()) };
}

const ORIGIN: Carrier = { branch: 0, sequence: 0, time: 0 };

/** Each with the number of times that it stands in a row. */
export function writeCarriers(carriers: readonly Carrier[]): ByteWriter {
  const out = new ByteWriter();
  let last = ORIGIN;
  let count = 0;
  carriers.forEach((carrier, index) => {
    const next = carriers[index + 1];
    count++;
    if (next !== undefined && isSame(next, carrier)) return;
    out.uint(count).uint(carrier.branch);
    out.int(carrier.sequence - last.sequence).int(carrier.time - last.time);
    last = carrier;
    count = 0;
  });
  return out;
}

export function readCarriers(input: ByteReader): Carrier[] {
  const carriers: Carrier[] = [];
  for (let last = ORIGIN; input.remaining > 0;) {
    const [count, branch] = [input.uint(PACK_ITEMS_MAX), input.uint()];
    last = { branch, sequence: last.sequence + input.int(), time: last.time + input.int() };
    for (let left = count; left > 0; left--) carriers.push(last);
  }
  return carriers;
}

function isSame(a: Carrier, b: Carrier): boolean {
  return a.branch === b.branch && a.sequence === b.sequence && a.time === b.time;
}
