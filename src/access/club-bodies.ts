// What the changes of a club can say.
import { z } from 'zod';
import { CREATES } from '../content/creations.js';
import { decodeJsonBody, encodeJsonBody, hash, text } from '../content/json-body.js';
import { CLUB_NAME_LENGTH_MAX, EMAIL_LENGTH_MAX } from '../runtime/limits.js';

const ACTS = CREATES.club + 1;

export const hex = (min: number, max: number): z.ZodString =>
  z.string().regex(new RegExp(`^(?:[0-9a-f]{2}){${min},${max}}$`));

export const salt = hex(16, 64);
const accountKey = { key: hash, salt };
/** The account's signature on a challenge. */
const proof = z.object({ nonce: hex(16, 16), signature: hex(64, 64) });

/** With a key it is an account, which owns itself. A group is its author's. */
const creation = z.object({
  name: text.min(1).max(CLUB_NAME_LENGTH_MAX).optional(),
  description: text.optional(),
  account: z.object(accountKey).optional(),
  /** An account that signed up over HTTP is found by its address, which no list shows. */
  person: z.object({ email: text.min(1).max(EMAIL_LENGTH_MAX), name: text }).optional(),
  /** An account that stands for an API key, and opens no session. */
  isApiKey: z.literal(true).optional(),
  /** The account whose organisation it is. */
  organisationOf: hash.optional(),
});

const act = z.discriminatedUnion('type', [
  z.object({ type: z.literal('change-key'), ...accountKey, proof }),
  z.object({ type: z.literal('sign-in'), node: hash, proof }),
  /** A node needs no proof to give up its own grant. */
  z.object({ type: z.literal('sign-out'), node: hash, proof: proof.optional() }),
  /** Only a group has members of its own, so only those are opened in search of one. */
  z.object({ type: z.enum(['add', 'remove']), member: hash, isGroup: z.boolean() }),
]);

export type Proof = z.output<typeof proof>;
export type ClubCreation = z.output<typeof creation>;
export type ClubAct = z.output<typeof act>;

export const clubBodies = {
  create: (fields: ClubCreation): Uint8Array => encodeJsonBody(CREATES.club, fields),
  act: (fields: ClubAct): Uint8Array => encodeJsonBody(ACTS, fields),
  readCreation: (body: Uint8Array): ClubCreation | undefined =>
    decodeJsonBody(body, CREATES.club, creation),
  readAct: (body: Uint8Array): ClubAct | undefined => decodeJsonBody(body, ACTS, act),
};
