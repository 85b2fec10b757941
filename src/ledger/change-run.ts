// Packs a run of changes. A change that continues an earlier one of the run (the next counter
// of the same writer, and no other parent) is stored as what its body differs by. After each
// change comes its streak, so a keystroke leaves nothing but its character, in a column of its own.
import type { Dot } from '../reconciliation/dot-index.js';
import { present } from '../runtime/invariant.js';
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
import { bodyInStreak, readStreak, writeStreak } from './streak.js';

/** In place of a distance back along the run: what follows is spelled out. */
const SPELLED_OUT = 0;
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
  const columns = { shapes, bodies, keys: new ByteWriter() };
  const chunked = new ChunkedBodyWriter(bodies, carries);
  const indexOf = finderIn(changes);

  for (let index = 0; index < changes.length; index++) {
    const change = present(changes[index]);
    const parent = change.parents.length === 1 ? indexOf(present(change.parents[0]), index) : -1;
    if (parent >= 0 && continues(change, present(changes[parent]))) {
      shapes.uint(index - parent);
      writeBodyAfter(shapes, bodies, change.body, present(changes[parent]).body);
    } else {
      shapes.uint(SPELLED_OUT);
      writeHeading(shapes, change, index, indexOf);
      if (isChunked(change)) chunked.write(change.body);
      else bodies.raw(change.body);
    }
    const first = index;
    index += writeStreak(columns, change.body, (number) => {
      const next = first + number < changes.length ? changes[first + number] : undefined;
      return next && continues(next, present(changes[first + number - 1])) ? next.body : undefined;
    });
  }
  return [shapes, bodies, columns.keys];
}

export function decodeChangeRun(
  envelope: EnvelopeReader,
  budget: Budget,
  held: ChunkSource,
  /** If it throws, this holds those that were read. */
  run: PackedChange[] = [],
): PackedChange[] {
  const shapes = envelope.nextColumn();
  const bodies = envelope.nextColumn();
  const columns = { shapes, bodies, keys: envelope.nextColumn() };
  const chunked = new ChunkedBodyReader(bodies, held);
  // A copy, so that keeping one change does not keep its whole pack in memory.
  const readBody = (length: number): Uint8Array =>
    length >= CHUNKED_FROM_BYTES ? chunked.read(length) : new Uint8Array(bodies.raw(length));

  for (const count = shapes.uint(); run.length < count;) {
    const back = shapes.uint(run.length);
    const change =
      back === SPELLED_OUT
        ? readSpelledOut(shapes, readBody, run.length, budget)
        : readContinuing(shapes, bodies, run, run.length - back, budget);
    run.push(change);
    const streak = readStreak(columns, change.body, count - run.length);
    for (let number = 1; streak !== undefined && number <= streak.length; number++) {
      budget.spend(changeWeight(1, change.body.length));
      run.push(continuing(run, run.length - 1, bodyInStreak(streak, change.body, number)));
    }
  }
  return run;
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

/** The index of a change that comes before another; -1 if there is none. Ask in ascending order. */
type Finder = (ref: ChangeRef, before: number) => number;

function finderIn(changes: readonly Change[]): Finder {
  const indexes = new Map<Hash, number>();
  let indexed = 0;
  return (ref, before) => {
    // Typing never needs the map, which would cost more than all the rest of packing.
    if (before > 0 && isRefTo(ref, present(changes[before - 1]))) return before - 1;
    for (; indexed < before; indexed++) indexes.set(present(changes[indexed]).hash, indexed);
    const index = indexes.get(ref.hash);
    return index !== undefined && isRefTo(ref, present(changes[index])) ? index : -1;
  };
}

/** A reference with the right hash and a wrong dot is hashed as it is, so it is kept as it is. */
function isRefTo(ref: ChangeRef | undefined, { writer, counter, hash }: Change): boolean {
  return ref?.counter === counter && ref.writer === writer && ref.hash === hash;
}

function continues(change: Change, parent: Change): boolean {
  return (
    change.counter === parent.counter + 1 &&
    change.writer === parent.writer &&
    change.parents.length === 1 &&
    isRefTo(change.parents[0], parent) &&
    change.subject === subjectOf(parent) &&
    change.author === parent.author &&
    change.origin === parent.origin &&
    !isChunked(change)
  );
}

function writeHeading(shapes: ByteWriter, change: Change, index: number, indexOf: Finder): void {
  writeOptionalHash(shapes, change.subject);
  writeOptionalHash(shapes, change.author);
  writeOptionalHash(shapes, change.origin);
  shapes.uint(change.writer).uint(change.counter);
  shapes.list(change.parents, (ref) => {
    const at = indexOf(ref, index);
    if (at < 0) writeChangeRef(shapes.uint(SPELLED_OUT), ref);
    else shapes.uint(index - at);
  });
  shapes.uint(change.body.length);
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
): void {
  let shared = 0;
  while (shared < body.length && body[shared] === earlier[shared]) shared++;
  shapes.uint(shared).uint(body.length - shared);
  for (let at = shared; at < body.length; at++) bodies.byte(body[at] ?? 0);
}

function readContinuing(
  shapes: ByteReader,
  bodies: ByteReader,
  run: readonly PackedChange[],
  parent: number,
  budget: Budget,
): PackedChange {
  const earlier = present(run[parent]).body;
  const shared = shapes.uint(earlier.length);
  const length = shared + shapes.uint(bodies.remaining);
  budget.spend(changeWeight(1, length));
  const body = new Uint8Array(length);
  for (let at = 0; at < length; at++) {
    body[at] = at < shared ? (earlier[at] ?? 0) : bodies.byte();
  }
  return continuing(run, parent, body);
}

function continuing(run: readonly PackedChange[], parent: number, body: Uint8Array): PackedChange {
  const { author, origin, writer, counter: earlier } = present(run[parent]);
  const counter = earlier + 1;
  if (!Number.isSafeInteger(counter)) throw new DecodeError('a counter is out of range');
  return { subject: undefined, author, origin, writer, counter, parents: [parent], body };
}
