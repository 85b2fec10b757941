// A version names a state of a subject by its latest changes, which every node knows by one name.
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { type ChangeRef, readChangeRef, refOf, writeChangeRef } from '../ledger/change.js';
import { byHash, type Hash } from '../ledger/hash.js';
import { Refusal } from '../runtime/refusal.js';
import type { StoredSubject } from './stored-subject.js';

/** Enough of the subject to tell a version of another one from one that has yet to arrive. */
const SUBJECT_BYTES = 4;

export function encodeVersion(subject: Hash, heads: readonly ChangeRef[]): string {
  const out = new ByteWriter().hex(subject.slice(0, 2 * SUBJECT_BYTES));
  out.list(heads.toSorted(byHash), (head) => writeChangeRef(out, head));
  return Buffer.from(out.view()).toString('base64url');
}

/** The revisions that a version names. */
export function headsOf(stored: StoredSubject, version: string): number[] {
  const heads = revisionsOf(stored, decodeVersion(stored.subject, version));
  if (heads !== undefined) return heads;
  throw new Refusal('not_found', 'this node does not hold that version yet; try again shortly');
}

/** `undefined` unless the subject has all these changes, and no two are the same. */
export function revisionsOf(
  { history }: StoredSubject,
  refs: readonly ChangeRef[],
): number[] | undefined {
  const revisions = new Set(refs.flatMap((ref) => history.find(ref) ?? []));
  return revisions.size === refs.length ? [...revisions] : undefined;
}

/** In an order that is the same on every node. */
export function refsOf({ log }: StoredSubject, revisions: readonly number[]): ChangeRef[] {
  return revisions.map((revision) => refOf(log.stamp(revision))).sort(byHash);
}

function decodeVersion(subject: Hash, version: string): ChangeRef[] {
  const input = new ByteReader(Buffer.from(version, 'base64url'));
  try {
    const prefix = input.hex(SUBJECT_BYTES);
    const heads = input.list(() => readChangeRef(input));
    const isDistinct = new Set(heads.map((head) => head.hash)).size === heads.length;
    // Spelling it again refuses all that the lenient base64 reader let by.
    if (heads.length > 0 && isDistinct && encodeVersion(prefix, heads) === version) {
      if (subject.startsWith(prefix)) return heads;
      throw new Refusal('invalid_argument', 'that version belongs to another work or document');
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  throw new Refusal(
    'invalid_argument',
    'that is not a version; work_version and document_version give them',
  );
}
