// What the changes of an organisation can say.
import { z } from 'zod';
import { CREATES } from '../../content/creations.js';
import { decodeJsonBody, encodeJsonBody, hash, instant, text } from '../../content/json-body.js';
import { hex } from '../club-bodies.js';

const ENACTS = CREATES.club + 2;

/** Each of these lists ascends: a later entry gives more. */
export const INVITED_ROLES = ['member', 'viewer', 'editor', 'admin'] as const;
export const ACCESSES = ['none', 'read', 'write', 'admin'] as const;
export const FILTER_LANGUAGES = ['jmespath', 'jsonata'] as const;

const ruleTerms = z.object({
  access: z.enum(ACCESSES),
  labelFilter: text.nullable(),
  filterLang: z.enum(FILTER_LANGUAGES).nullable(),
  filterExpr: text.nullable(),
  auditReads: z.boolean(),
  auditWrites: z.boolean(),
  alias: text.nullable(),
});

/** `user` is the account that acts: the author, or the one whose API key that is. */
const common = z.object({ user: hash, time: instant });
/** The public key that a secret derives, and its signature, which nobody can move elsewhere. */
const signed = common.extend({ key: hash, signature: hex(64, 64) });
const role = z.enum(INVITED_ROLES);

const bylaw = z.discriminatedUnion('type', [
  common.extend({ type: z.literal('name'), slug: z.string().regex(/^[a-z-]{5,64}$/) }),
  signed.extend({ type: z.literal('invite'), email: text, role, expiresAt: instant }),
  common.extend({ type: z.literal('withdraw'), key: hash }),
  /** `via` is the organisation of the API key that wrote it, if one did. */
  signed.extend({ type: z.literal('join'), role, via: hash }),
  common.extend({ type: z.literal('remove'), member: hash }),
  signed.extend({ type: z.literal('add-key'), name: text, prefix: text }),
  common.extend({ type: z.literal('revoke-key'), club: hash }),
  /** With no terms it deletes the rule. `group` is the club that a `group:` principal means. */
  common.extend({
    type: z.literal('rule'),
    principal: text,
    resource: text,
    group: hash.optional(),
    terms: ruleTerms.nullable(),
    /** The deletion leaves its principal with no rule. */
    isLast: z.literal(true).optional(),
    createdAt: instant,
  }),
]);

export type Bylaw = z.output<typeof bylaw>;
export type RuleTerms = z.output<typeof ruleTerms>;
export type Access = RuleTerms['access'];
export type Role = z.output<typeof role> | 'owner';

export function bylawBody(fields: Bylaw): Uint8Array {
  return encodeJsonBody(ENACTS, fields);
}

export function readBylaw(body: Uint8Array): Bylaw | undefined {
  return decodeJsonBody(body, ENACTS, bylaw);
}

/** What the secret of an invite or an API key signs. */
export function statementOf(
  owner: string,
  { type, user }: Pick<Bylaw, 'type' | 'user'>,
): Uint8Array {
  return new TextEncoder().encode(`xudanu ${type}\norganisation ${owner}\nuser ${user}\n`);
}
