// Packs a run of changes. A change that continues an earlier one of the run (the next counter
// of the same writer, and no other parent) is stored as what its body differs by, so a keystroke
// leaves one repeated shape in one column and its character in another.
import { present } from '../runtime/invariant.js';
import type { Dot } from '../reconciliation/dot-index.js';
import { type ByteReader, ByteWriter, DecodeError } from './bytes.js';
import {
  type Change,
  type ChangeRef,
  changeWeight,
  nameChange,
  readChangeRef,
  readOptionalHash,
  readWriter,
  refOf,
  subjectOf,
  writeChangeRef,
  writeOptionalHash,
} from './change.js';
import { type Carries, ChunkedBodyReader, ChunkedBodyWriter } from './chunked-body.js';
import { CHUNKED_FROM_BYTES, type ChunkSource } from './chunks.js';
import type { Budget, EnvelopeReader } from './envelope.js';
import type { Hash } from './hash.js';
import type { NodeId } from './identity.js';

/** In place of a distance back along the run: what follows is spelled out. */
const SPELLED_OUT = 0;
/** In place of one more than a shared length: each byte moves on as it did the step before. */
const SAME_STEP = 0;
const PARENTS_MAX = 2 ** 20;

/** A change as a run holds it: without the hashes that can be computed. */
export interface PackedChange extends Dot {
  /** `undefined` where it is the subject of the one parent. */
  readonly subject: Hash | null | undefined;
  readonly author: Hash | null;
  readonly origin: NodeId | null;
  /** A number is an index into the run. */
  readonly parents: readonly (number | ChangeRef)[];
  readonly body: Uint8Array;
}

export function encodeChangeRun(changes: readonly Change[], carries: Carries): ByteWriter[] {
  const shapes = new ByteWriter().uint(changes.length);
  const bodies = new ByteWriter();
  const chunked = new ChunkedBodyWriter(bodies, carries);
  const indexes = new Map<Hash, number>();
  const continuedBodies: (Uint8Array | undefined)[] = [];

  const indexOf = (ref: ChangeRef | undefined): number | undefined => {
    const index = ref && indexes.get(ref.hash);
    if (ref === undefined || index === undefined) return undefined;
    // A reference with the right hash and a wrong dot is hashed as it is, so it is kept as it is.
    const { writer, counter } = present(changes[index]);
    return writer === ref.writer && counter === ref.counter ? index : undefined;
  };

  changes.forEach((change, index) => {
    const parent = change.parents.length === 1 ? indexOf(change.parents[0]) : undefined;
    if (parent !== undefined && continues(change, present(changes[parent]))) {
      const earlier = present(changes[parent]).body;
      shapes.uint(index - parent);
      writeBodyAfter(shapes, bodies, change.body, earlier, continuedBodies[parent]);
      continuedBodies.push(earlier);
    } else {
      shapes.uint(SPELLED_OUT);
      writeOptionalHash(shapes, change.subject);
      writeOptionalHash(shapes, change.author);
      writeOptionalHash(shapes, change.origin);
      shapes.uint(change.writer).uint(change.counter);
      shapes.list(change.parents, (ref) => {
        const at = indexOf(ref);
        if (at === undefined) writeChangeRef(shapes.uint(SPELLED_OUT), ref);
        else shapes.uint(index - at);
      });
      shapes.uint(change.body.length);
      if (isChunked(change)) chunked.write(change.body);
      else bodies.raw(change.body);
      continuedBodies.push(undefined);
    }
    indexes.set(change.hash, index);
  });
  return [shapes, bodies];
}

export function decodeChangeRun(
  envelope: EnvelopeReader,
  budget: Budget,
  held: ChunkSource,
  /** If it throws, this holds those that were read. */
  changes: PackedChange[] = [],
): PackedChange[] {
  const shapes = envelope.nextColumn();
  const bodies = envelope.nextColumn();
  const chunked = new ChunkedBodyReader(bodies, held);
  // A copy, so that keeping one change does not keep its whole pack in memory.
  const readBody = (length: number): Uint8Array =>
    length >= CHUNKED_FROM_BYTES ? chunked.read(length) : new Uint8Array(bodies.raw(length));
  const continuedBodies: (Uint8Array | undefined)[] = [];

  for (let count = shapes.uint(); count > 0; count--) {
    const back = shapes.uint(changes.length);
    if (back === SPELLED_OUT) {
      changes.push(readSpelledOut(shapes, readBody, changes.length, budget));
      continuedBodies.push(undefined);
      continue;
    }
    const parent = changes.length - back;
    const { author, origin, writer, counter, body: earlier } = present(changes[parent]);
    if (!Number.isSafeInteger(counter + 1)) throw new DecodeError('a counter is out of range');
    const body = readBodyAfter(shapes, bodies, earlier, continuedBodies[parent], budget);
    const parents = [parent];
    changes.push({
      subject: undefined,
      author,
      origin,
      writer,
      counter: counter + 1,
      parents,
      body,
    });
    continuedBodies.push(earlier);
  }
  return changes;
}

/** Computes the hashes that packing left out. */
export function nameChangeRun(run: readonly PackedChange[]): Change[] {
  const changes: Change[] = [];
  const earlier = (index: number | ChangeRef | undefined): Change =>
    present(changes[Number(index)]);
  for (const packed of run) {
    const { author, origin, writer, counter, body } = packed;
    const parents = packed.parents.map((at) => (typeof at === 'number' ? refOf(earlier(at)) : at));
    const subject =
      packed.subject === undefined ? subjectOf(earlier(packed.parents[0])) : packed.subject;
    changes.push(nameChange({ subject, author, origin, writer, counter, parents, body }));
  }
  return changes;
}

export function isChunked({ body }: Change): boolean {
  return body.length >= CHUNKED_FROM_BYTES;
}

function continues(change: Change, parent: Change): boolean {
  return (
    !isChunked(change) &&
    change.subject === subjectOf(parent) &&
    change.author === parent.author &&
    change.origin === parent.origin &&
    change.writer === parent.writer &&
    change.counter === parent.counter + 1
  );
}

function readSpelledOut(
  shapes: ByteReader,
  readBody: (length: number) => Uint8Array,
  index: number,
  budget: Budget,
): PackedChange {
  const subject = readOptionalHash(shapes);
  const author = readOptionalHash(shapes);
  const origin = readOptionalHash(shapes);
  const writer = readWriter(shapes);
  const counter = shapes.uint();
  const parents = shapes.list(() => {
    const back = shapes.uint(index);
    return back === SPELLED_OUT ? readChangeRef(shapes) : index - back;
  }, PARENTS_MAX);
  const length = shapes.uint();
  budget.spend(changeWeight(parents.length, length));
  return { subject, author, origin, writer, counter, parents, body: readBody(length) };
}

function writeBodyAfter(
  shapes: ByteWriter,
  bodies: ByteWriter,
  body: Uint8Array,
  earlier: Uint8Array,
  earliest: Uint8Array | undefined,
): void {
  let shared = 0;
  while (shared < body.length && body[shared] === earlier[shared]) shared++;

  const steps =
    earliest?.length === body.length &&
    earlier.length === body.length &&
    body.every((byte, at) => byte === nextStep(earliest, earlier, at));
  if (steps) {
    shapes.uint(SAME_STEP);
    return;
  }
  shapes.uint(shared + 1).uint(body.length - shared);
  if (body.length - shared === 1) bodies.byte(present(body[shared]));
  else bodies.raw(body.subarray(shared));
}

function readBodyAfter(
  shapes: ByteReader,
  bodies: ByteReader,
  earlier: Uint8Array,
  earliest: Uint8Array | undefined,
  budget: Budget,
): Uint8Array {
  const shape = shapes.uint(earlier.length + 1);
  if (shape === SAME_STEP) {
    if (earliest?.length !== earlier.length) throw new DecodeError('a body has no step to repeat');
    budget.spend(changeWeight(1, earlier.length));
    return earlier.map((_, at) => nextStep(earliest, earlier, at));
  }
  const shared = shape - 1;
  const length = shared + shapes.uint(bodies.remaining);
  budget.spend(changeWeight(1, length));
  const body = new Uint8Array(length);
  for (let at = 0; at < shared; at++) body[at] = present(earlier[at]);
  bodies.fill(body, shared);
  return body;
}

/** Held-down backspace makes bodies that differ by a constant step. */
function nextStep(earliest: Uint8Array, earlier: Uint8Array, at: number): number {
  return (2 * present(earlier[at]) - present(earliest[at])) & 0xff;
}
