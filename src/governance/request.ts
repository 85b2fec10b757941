import { z } from 'zod';
import { Domain, type Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import { ACTS_PER_REQUEST_MAX } from '../runtime/limits.js';
import { act } from './acts.js';
import { count, listOf, nodeId, time } from './fields.js';
import { seal, unseal } from './seal.js';

export const REQUEST_ID_BYTES = 8;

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

export function readRequest(federation: Hash, text: string): Request | undefined {
  return unseal(request, { domain: Domain.request, federation }, text);
}
