import { z } from 'zod';
import { REQUEST_LENGTH_MAX } from '../../consensus/index.js';
import { Domain, type Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import { ACTS_PER_REQUEST_MAX } from '../runtime/limits.js';
import { listOf } from '../runtime/lists.js';
import { type Act, act } from './acts.js';
import { count, nodeId, time } from './fields.js';
import { seal, unseal } from './seal.js';

export const REQUEST_ID_BYTES = 8;
/** The signature, and every field but the acts. */
const ENVELOPE_LENGTH_MAX = 512;

const request = z.strictObject({
  by: nodeId,
  /** The signer's stamp in the charter that the request is meant for. */
  stamp: count,
  /** Random, so that the signer knows its request again in the log. */
  id: z.string().regex(/^[0-9a-f]{16}$/),
  time,
  acts: listOf(act, ACTS_PER_REQUEST_MAX).refine((acts) => acts.length > 0),
});

/** The acts that one member signs together. */
export type Request = z.output<typeof request>;

export function signRequest(
  identity: Identity,
  federation: Hash,
  fields: Omit<Request, 'by'>,
): string {
  return seal(identity, { domain: Domain.request, federation }, fields);
}

/** Whether the acts fit in a request, whatever its stamp and time. */
export function fitsInRequest(acts: readonly Act[]): boolean {
  return JSON.stringify(JSON.stringify(acts)).length <= REQUEST_LENGTH_MAX - ENVELOPE_LENGTH_MAX;
}

export function readRequest(federation: Hash, text: string): Request | undefined {
  return unseal(request, { domain: Domain.request, federation }, text);
}
