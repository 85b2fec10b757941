import type { Dot } from '../reconciliation/dot-index.js';
import type { ByteReader, ByteWriter } from './bytes.js';
import { Domain, type Hash, HASH_BYTES, hashOf } from './hash.js';
import type { NodeId } from './identity.js';

/** Writers are numbers below this. */
export const WRITER_BOUND = 2 ** 47;

/** The hash names the change; the dot lets a node find it without an index of every hash. */
export interface ChangeRef extends Dot {
  readonly hash: Hash;
}

/** What one author did to one subject in one step. */
export interface ChangeFields extends Dot {
  /** `null` in the change that creates a subject, whose own hash then names it. */
  readonly subject: Hash | null;
  /** The author's club, or `null` for the public. */
  readonly author: Hash | null;
  /** The one node whose blocks may carry it, or `null` if it is keyed, and any node's may. */
  readonly origin: NodeId | null;
  readonly parents: readonly ChangeRef[];
  /** The assertions. The ledger does not read them. */
  readonly body: Uint8Array;
}

export interface Change extends ChangeFields, ChangeRef {}

/** Nothing of the block is hashed, so a keyed change made at two nodes is one change. */
export function nameChange(fields: ChangeFields): Change {
  const { subject, author, origin, writer, counter, parents, body } = fields;
  const write = (out: ByteWriter): void => {
    writeOptionalHash(out, subject);
    writeOptionalHash(out, author);
    writeOptionalHash(out, origin);
    out.uint(writer).uint(counter);
    out.list(parents, (parent) => writeChangeRef(out, parent));
  };
  const hash = hashOf(Domain.change, write, body);
  return { subject, author, origin, writer, counter, parents, body, hash };
}

export function subjectOf(change: Change): Hash {
  return change.subject ?? change.hash;
}

/** A reference that keeps neither the change's body nor its ancestors in memory. */
export function refOf({ writer, counter, hash }: ChangeRef): ChangeRef {
  return { writer, counter, hash };
}

/** The writer of a client that keys its requests. */
export function writerOfClient(clientId: string): number {
  const hash = hashOf(Domain.client, (out) => out.text(clientId));
  return Number.parseInt(hash.slice(0, 12), 16) % WRITER_BOUND;
}

/** At least what a change takes in a pack before compression, however it is packed. */
export function changeWeight(parentCount: number, bodyBytes: number): number {
  return 128 + 48 * parentCount + bodyBytes;
}

export function weightOfChange({ parents, body }: ChangeFields): number {
  return changeWeight(parents.length, body.length);
}

export function writeChangeRef(out: ByteWriter, { writer, counter, hash }: ChangeRef): void {
  out.uint(writer).uint(counter).hex(hash);
}

export function readChangeRef(input: ByteReader): ChangeRef {
  return { writer: readWriter(input), counter: input.uint(), hash: input.hex(HASH_BYTES) };
}

export function readWriter(input: ByteReader): number {
  return input.uint(WRITER_BOUND - 1);
}

export function writeOptionalHash(out: ByteWriter, hash: Hash | null): void {
  out.flag(hash !== null).hex(hash ?? '');
}

export function readOptionalHash(input: ByteReader): Hash | null {
  return input.flag() ? input.hex(HASH_BYTES) : null;
}
