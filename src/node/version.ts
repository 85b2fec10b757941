// A version names a state of a subject by its latest changes, which every node knows by one name.
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { type ChangeRef, readChangeRef, writeChangeRef } from '../ledger/change.js';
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
export function headsOf({ subject, history }: StoredSubject, version: string): number[] {
  return decodeVersion(subject, version).map((head) => {
    const revision = history.find(head);
    if (revision !== undefined) return revision;
    throw new Refusal('not_found', 'this node does not hold that version yet; try again shortly');
  });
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
