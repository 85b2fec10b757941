// The shapes of the operations on membership and policy. Upstream calls a node a server.
import { z } from 'zod';
import { ACTS_PER_REQUEST_MAX } from '../../runtime/limits.js';
import { bytes, listOf, natural, ours } from './shapes.js';
import { asJson, wireAs } from './wire.js';

const nodeId = z.string();
const quota = natural.nullable();

export const info = z.object({
  server_id: nodeId,
  federation_domain: z.literal('xudanu'),
  key_id: natural,
  verifying_key: bytes,
  kex_key: bytes,
  mode: z.string(),
  peers: z.array(z.object({ server_id: nodeId, address: z.string(), connected: z.boolean() })),
  work_count: natural,
  edition_count: natural,
  federation_id: ours(z.string().nullable()),
});

export const member = z.object({
  server_id: nodeId,
  verifying_key_hex: z.string(),
  kex_public_hex: z.string(),
  endorsed_by: z.array(
    z.object({
      endorser_server_id: nodeId,
      endorser_key_id: natural,
      endorsee_server_id: nodeId,
      endorsee_verifying_key_hex: z.string(),
      signature: bytes,
      timestamp: natural,
    }),
  ),
  joined_at: natural,
  status: z.union([z.literal('active'), z.literal('suspended'), z.literal('pending')]),
  role: ours(z.enum(['voter', 'replica'])),
});

export const verification = z.object({
  server_id: nodeId,
  is_member: z.boolean(),
  endorsement_count: natural,
  min_endorsements: natural,
  endorsed_by: z.array(nodeId),
});

const keys = { verifying_key_hex: z.string(), kex_public_hex: z.string() };

export const transaction = z.discriminatedUnion('type', [
  z.object({ type: z.literal('admit'), server_id: nodeId, ...keys }),
  z.object({ type: z.literal('expel'), server_id: nodeId, reason: z.string() }),
  z.object({ type: z.literal('key_register'), server_id: nodeId, key_id: natural, ...keys }),
  z.object({
    type: z.literal('royalty_record'),
    origin_server_id: z.string(),
    target_server_id: z.string(),
    content_fingerprint_hex: z.string(),
    royalty_type: z.union([
      z.enum(['transclusion', 'reference', 'access']),
      z.object({ custom: z.string() }),
    ]),
    amount: natural,
  }),
]);

/** The node checks each one's fields, so that a bad value is an invalid argument. */
export const transactions = listOf(
  wireAs(z.looseObject({ type: z.string() }), transaction),
  ACTS_PER_REQUEST_MAX,
  `a proposal has at most ${ACTS_PER_REQUEST_MAX} transactions`,
);

export const proposal = z.object({
  view_number: natural,
  sequence_number: natural,
  transactions: z.array(transaction),
  proposer_id: nodeId,
  timestamp: natural,
});

export const batch = proposal.extend({
  prepare_votes: z.array(nodeId),
  commit_votes: z.array(nodeId),
  /** All that the batch did, in words, approvals and refusals included. */
  entries: ours(z.array(z.object({ node_id: nodeId, time: natural, text: z.string() }))),
});

export const governanceStatus = z.object({
  view: natural,
  sequence: natural,
  cluster_size: natural,
  quorum: natural,
  is_leader: z.boolean(),
  leader_id: nodeId,
  pending: z.boolean(),
});

export const motion = z.object({
  type: z.enum(['admit', 'promote', 'demote', 'expel', 'expel-guests', 'set', 'quota', 'takedown']),
  node_id: z.string().optional(),
  policy: z.string().optional(),
  value: asJson(z.union([z.string(), z.number(), z.null()])).optional(),
  blob: z.string().optional(),
  from: natural.optional(),
});

export const verdict = z.object({
  state: z.enum(['done', 'open', 'waiting']),
  message: z.string(),
  proposal_id: z.string().nullable(),
});

const memberStatus = z.object({
  node_id: nodeId,
  name: z.string(),
  role: z.enum(['voter', 'replica']),
  is_guest: z.boolean(),
  is_nominee: z.boolean(),
  reachable: z.boolean(),
  decisions_behind: natural.nullable(),
  blocks_behind: natural.nullable(),
  write_quota: quota,
  links: z.array(nodeId),
  gateways: z.array(z.string()),
});

const proposalStatus = z.object({
  proposal_id: z.string(),
  motion: z.string(),
  reason: z.string(),
  approved_by: z.array(nodeId),
  approvals_needed: natural,
  expires_at: natural,
});

const consensusStatus = z.object({
  slot: natural,
  view: natural,
  primary: nodeId,
  voters: natural,
  quorum: natural,
  faults_tolerated: natural,
  may_be_offline: natural,
  can_decide: z.boolean(),
  missing: z.array(nodeId),
});

export const status = z.object({
  node_id: nodeId,
  federation_id: z.string().nullable(),
  role: z.enum(['voter', 'replica', 'pending', 'expelled']),
  /** Why this node is not a member, or why nothing can be decided. */
  notice: z.string().nullable(),
  policy: z.record(z.string(), asJson(z.union([z.string(), quota]))),
  takedowns: natural,
  consensus: consensusStatus.nullable(),
  members: z.array(memberStatus),
  proposals: z.array(proposalStatus),
  awaited_consents: z.array(nodeId),
  /** Only the operator is shown these two. */
  waiting_nodes: z.array(z.object({ node_id: nodeId, name: z.string() })),
  queued_requests: z.array(z.string()),
});

export type Transaction = z.output<typeof transaction>;
export type Batch = z.output<typeof batch>;
export type Verdict = z.output<typeof verdict>;
export type Status = z.output<typeof status>;
