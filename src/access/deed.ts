import { z } from 'zod';
import { commonCreation, CREATES } from '../content/creations.js';
import { decodeJsonBody, encodeJsonBody } from '../content/json-body.js';
import { type Author, clubRef, type Terms } from '../content/terms.js';
import { ByteWriter, toHex } from '../ledger/bytes.js';
import type { Change } from '../ledger/change.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { History } from '../reconciliation/history.js';
import type { RightsChange } from './club.js';

const AMENDS = CREATES.deed + 1;
const ESTIMATED_BYTES_PER_REVISION = 512;

const amending = z.object({ read: clubRef.optional(), edit: clubRef.optional() });

export interface Amendment {
  readonly revision: number;
  readonly author: Author;
  readonly node: NodeId;
  readonly terms: Partial<Terms>;
}

/** Every node makes the same one, so a work has one deed, and it is found by the work's hash. */
export function deedCreation(work: Hash): Change {
  return commonCreation(new ByteWriter().byte(CREATES.deed).hex(work).finish());
}

/** `undefined` unless the change is just what `deedCreation` makes. */
export function workOfDeed({ body, hash }: Change): Hash | undefined {
  const work = toHex(body.subarray(1, 1 + HASH_BYTES));
  return body.length === 1 + HASH_BYTES && deedCreation(work).hash === hash ? work : undefined;
}

export function amendmentBody(terms: Partial<Terms>): Uint8Array {
  return encodeJsonBody(AMENDS, terms);
}

/**
 * The changes of a work's terms since it was made. They are apart from the work, so that they make
 * no revision, and a right is checked without loading any text.
 */
export class Deed {
  readonly history: History;
  /** Ascending. Which of them count is for {@link Rights} to say. */
  readonly amendments: Amendment[] = [];
  work: Hash = '';

  constructor(hashOf: (revision: number) => Hash) {
    this.history = new History(hashOf);
  }

  get estimatedBytes(): number {
    return this.history.length * ESTIMATED_BYTES_PER_REVISION;
  }

  /** Gives what applies a change, unless it is malformed. It does not ask about its author. */
  prepare(change: RightsChange, parents: readonly number[]): (() => void) | undefined {
    const { author, origin: node, body } = change;
    const revision = this.history.length;
    if ((revision === 0) !== (parents.length === 0)) return undefined;
    if (revision === 0) {
      return () => {
        this.history.add(change, parents);
        this.work = toHex(body.subarray(1));
      };
    }
    const terms = decodeJsonBody(body, AMENDS, amending);
    if (terms === undefined || node === null) return undefined;
    return () => {
      this.history.add(change, parents);
      this.amendments.push({ revision, author, node, terms });
    };
  }
}
