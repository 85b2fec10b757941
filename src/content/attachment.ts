import { z } from 'zod';
import type { Dot } from '../reconciliation/dot-index.js';
import { History } from '../reconciliation/history.js';
import { present } from '../runtime/invariant.js';
import { CREATES } from './creations.js';
import { decodeJsonBody, encodeJsonBody, hash } from './json-body.js';

const ESTIMATED_BYTES = 512;

/** With no work, all may read the blob. */
const attaching = z.object({ blob: hash, work: hash.nullable() });

export type Attaching = z.output<typeof attaching>;

export function attachmentBody(fields: Attaching): Uint8Array {
  return encodeJsonBody(CREATES.attachment, fields);
}

/** Says that those who may read a work may read a blob. It never changes. */
export class Attachment {
  readonly history: History;
  readonly estimatedBytes = ESTIMATED_BYTES;
  private stated: Attaching | undefined;

  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
  }

  get attaching(): Attaching {
    return present(this.stated);
  }

  /** Gives what applies a change, unless it is invalid. */
  prepare(dot: Dot, body: Uint8Array, parents: readonly number[]): (() => void) | undefined {
    const stated = decodeJsonBody(body, CREATES.attachment, attaching);
    if (stated === undefined || this.history.length > 0 || parents.length > 0) return undefined;
    return () => {
      this.history.add(dot, parents);
      this.stated = stated;
    };
  }
}
