import { z } from 'zod';
import { Domain, type Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import { FORMER_MEMBERS_MAX, TAKEDOWNS_MAX } from '../runtime/limits.js';
import { listOf } from '../runtime/lists.js';
import { type Charter, newMember } from './charter.js';
import { hash, nodeId, time } from './fields.js';
import { policy } from './policy.js';
import { hashText, seal, unseal } from './seal.js';

const PURPOSE = { domain: Domain.founding, federation: null };

const terms = z.strictObject({
  by: nodeId,
  time,
  nonce: hash,
  policy,
  /** The federation that this one was recovered from. The two lists are carried over from it. */
  predecessor: hash.nullable(),
  expelled: listOf(nodeId, FORMER_MEMBERS_MAX),
  takedowns: listOf(hash, TAKEDOWNS_MAX),
});

export type Terms = z.output<typeof terms>;

/** The certificate that every other goes back to. Its hash is the federation's id. */
export interface Founding extends Terms {
  readonly id: Hash;
  readonly certificate: string;
}

export function signFounding(founder: Identity, fields: Omit<Terms, 'by'>): Founding {
  const certificate = seal(founder, PURPOSE, fields);
  return { by: founder.id, ...fields, id: hashText(PURPOSE, certificate), certificate };
}

export function readFounding(certificate: string): Founding | undefined {
  const fields = unseal(terms, PURPOSE, certificate);
  if (fields === undefined || fields.expelled.includes(fields.by)) return undefined;
  return { ...fields, id: hashText(PURPOSE, certificate), certificate };
}

export function charterOf({ by, time, policy, expelled, takedowns }: Founding): Charter {
  return {
    members: [{ ...newMember(by, 0, time), rank: 'voter' }],
    former: expelled.map((node) => ({
      node,
      how: 'expelled',
      slot: 0,
      wasGuest: false,
      successor: null,
    })),
    policy,
    proposals: [],
    consents: null,
    spentInvites: [],
    takedowns,
  };
}
