import { z } from 'zod';
import type { Dot } from '../reconciliation/dot-index.js';
import { History } from '../reconciliation/history.js';
import { present } from '../runtime/invariant.js';
import { CREATES } from './creations.js';
import { decodeJsonBody, encodeJsonBody, hash, natural } from './json-body.js';
import { clubRef } from './terms.js';

const RETRACTS = CREATES.endorsement + 1;
const ESTIMATED_BYTES_PER_REVISION = 1024;

/** With no token, the club sponsors the target. */
const statement = z.object({ target: hash, club: clubRef, token: natural.nullable() });

export type Statement = z.output<typeof statement>;

export const endorsementBodies = {
  create: (fields: Statement): Uint8Array => encodeJsonBody(CREATES.endorsement, fields),
  retract: (): Uint8Array => Uint8Array.of(RETRACTS),
};

/** `undefined` unless the body creates an endorsement. */
export function statementIn(body: Uint8Array): Statement | undefined {
  return decodeJsonBody(body, CREATES.endorsement, statement);
}

/**
 * A club's word on a work or an edition. It is a subject of its own, so that it makes no revision
 * of its target, and a retraction undoes only the endorsements that it has seen.
 */
export class Endorsement {
  readonly history: History;
  private stated: Statement | undefined;

  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
  }

  get estimatedBytes(): number {
    return this.history.length * ESTIMATED_BYTES_PER_REVISION;
  }

  get statement(): Statement {
    return present(this.stated);
  }

  get isRetracted(): boolean {
    return this.history.length > 1;
  }

  /** Gives what applies a change, unless it is invalid. */
  prepare(dot: Dot, body: Uint8Array, parents: readonly number[]): (() => void) | undefined {
    const creates = this.history.length === 0;
    const stated = creates ? statementIn(body) : this.stated;
    const retracts = parents.length > 0 && body.length === 1 && body[0] === RETRACTS;
    if (stated === undefined || creates === retracts) return undefined;
    return () => {
      this.history.add(dot, parents);
      this.stated = stated;
    };
  }
}
