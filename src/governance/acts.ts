// What a member can ask the log to record.
import { z } from 'zod';
import { Domain, type Hash } from '../ledger/hash.js';
import { LABEL_LENGTH_MAX, REASON_LENGTH_MAX } from '../runtime/limits.js';
import { count, hash, line, nodeId, signature } from './fields.js';
import { POLICIES, POLICY_NAMES, quota } from './policy.js';
import { hashText } from './seal.js';

const setting = z
  .strictObject({
    type: z.literal('set'),
    policy: z.enum(POLICY_NAMES),
    value: z.union([z.string(), z.number(), z.null()]),
  })
  .superRefine(({ policy, value }, context) => {
    for (const { message } of POLICIES[policy].safeParse(value).error?.issues ?? []) {
      context.addIssue({ code: 'custom', path: ['value'], message });
    }
  });

/** What operators approve. */
export const motion = z.discriminatedUnion('type', [
  z.strictObject({ type: z.enum(['admit', 'promote', 'demote', 'expel']), node: nodeId }),
  setting,
  /** One member's own write quota; `default` takes it away again. */
  z.strictObject({
    type: z.literal('quota'),
    node: nodeId,
    value: z.union([quota, z.literal('default')]),
  }),
  /** Every guest that joined in or after a slot. */
  z.strictObject({ type: z.literal('expel-guests'), from: count }),
  z.strictObject({ type: z.literal('takedown'), blob: hash }),
]);

/** An invite's one-time key, and its signature over the newcomer's key. */
export const inviteProof = z.strictObject({ key: nodeId, signature });

export const reason = line(REASON_LENGTH_MAX);

/** Upstream's bookkeeping entry, in upstream's words. Nothing is computed from it. */
export const royalty = z.object({
  origin_server_id: line(LABEL_LENGTH_MAX),
  target_server_id: line(LABEL_LENGTH_MAX),
  content_fingerprint_hex: hash,
  royalty_type: z.union([
    z.enum(['transclusion', 'reference', 'access']),
    z.object({ custom: line(LABEL_LENGTH_MAX) }),
  ]),
  amount: count,
});

export const act = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('approve'),
    motion,
    /** It follows from `--peer`, and not from a command. */
    isStanding: z.literal(true).optional(),
    invite: inviteProof.optional(),
    reason: reason.optional(),
  }),
  z.strictObject({ type: z.literal('withdraw'), proposal: hash }),
  /** Lets a node into an open federation. */
  z.strictObject({ type: z.literal('sponsor'), node: nodeId }),
  /** A nominee takes up its vote. Being able to sign this shows that it has caught up. */
  z.strictObject({ type: z.literal('accept') }),
  /** The member holds no read-restricted content, and refuses it from now on. */
  z.strictObject({ type: z.literal('consent') }),
  z.strictObject({ type: z.literal('leave') }),
  /** `proof` is the new key's signature over the old one. */
  z.strictObject({ type: z.literal('rotate'), key: nodeId, proof: signature }),
  z.strictObject({ type: z.literal('royalty'), record: royalty }),
  /** Changes nothing. A voter that lost its disk waits for one before it votes again. */
  z.strictObject({ type: z.literal('nudge') }),
]);

export type Motion = z.output<typeof motion>;
export type InviteProof = z.output<typeof inviteProof>;
export type Royalty = z.output<typeof royalty>;
export type Act = z.output<typeof act>;
export type ActOf<Type extends Act['type']> = Extract<Act, { type: Type }>;

/** The same motion is the same proposal, whoever makes it. */
export function proposalIdOf(motion: Motion): Hash {
  const json = JSON.stringify(motion, Object.keys(motion).sort());
  return hashText({ domain: Domain.motion, federation: null }, json);
}
