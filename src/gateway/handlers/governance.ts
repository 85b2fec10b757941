// Upstream's operations on membership and the log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { quorumOf } from '../../../consensus/index.js';
import { type JournalEntry, readJournal, signatureBehind } from '../../federation/journal.js';
import { approvalsNeeded } from '../../governance/approvals.js';
import { describeEvent } from '../../governance/events.js';
import { secondsOf } from '../../governance/fields.js';
import { fromHex } from '../../ledger/bytes.js';
import type { Node } from '../../node/node.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Batch } from '../protocol/federation-shapes.js';
import type { Result } from '../protocol/results.js';
import type { HandlersFor } from './handlers.js';
import { verdictOf } from './results.js';
import { actOf, completed, idPrefix, keysOf, transactionOf } from './transactions.js';

/** A long log is read in parts, so that other clients are served meanwhile. */
const DECISIONS_PER_TURN = 200;

export const governanceHandlers: HandlersFor<'membership_' | 'governance_'> = {
  membership_list: ({ node }) => ({ type: 'membership_list_result', value: membersOf(node) }),

  membership_sync: ({ node }) => ({ type: 'membership_sync_result', value: membersOf(node) }),

  membership_verify({ node }, { server_id }) {
    const { charter } = node.operator.seat().council;
    const prefix = idPrefix.safeParse(server_id).data;
    const matches = charter.members.filter(
      (at) => prefix !== undefined && at.node.startsWith(prefix),
    );
    const member = matches.length === 1 ? matches[0] : undefined;
    const endorsed_by = member?.endorsements.map(({ voter }) => voter) ?? [];
    const isOpen = charter.policy.mode === 'open';
    const needed = isOpen ? 0 : approvalsNeeded(charter, { type: 'admit', node: server_id });
    const counts = { endorsement_count: endorsed_by.length, min_endorsements: needed };
    const verify = { server_id, is_member: member !== undefined, ...counts, endorsed_by };
    return { type: 'membership_verify_result', value: { verify } };
  },

  async membership_leave({ node }, payload) {
    const { state, message } = await node.operator.leave(payload?.force === true);
    if (state === 'waiting') throw new ProtocolError('not_accepting_connections', message);
    return { type: 'membership_leave_result', value: {} };
  },

  async governance_propose({ node }, { transactions: given, force }) {
    const { operator, federation } = node;
    const { council } = operator.seat();
    if (given.length === 0) throw new ProtocolError('invalid_argument', 'there is no transaction');
    const transactions = given.map(completed);
    const acts = transactions.map((each) => actOf(each, (prefix) => operator.resolve(prefix)));
    const timestamp = secondsOf(federation.context.clock.now());
    const verdict = await operator.request(acts, force === true);
    const { slot, view } = council.status();
    const place = { view_number: view, sequence_number: verdict.slot ?? slot + 1 };
    const proposal = { ...place, transactions, proposer_id: node.id, timestamp };
    return { type: 'governance_propose_result', value: { proposal, verdict: verdictOf(verdict) } };
  },

  async governance_log({ node }, page) {
    const council = node.federation.seat?.council;
    const after = page?.after ?? 0;
    const count = Math.min(page?.limit ?? Infinity, (council?.membership.slot ?? 0) - after);
    const log: Batch[] = [];
    while (council !== undefined && log.length < count) {
      if (log.length > 0) await nextTurn();
      const size = Math.min(count - log.length, DECISIONS_PER_TURN);
      log.push(...readJournal(council, after + log.length, size).map(batchOf));
    }
    return { type: 'governance_log_result', value: { log } };
  },

  governance_status({ node }) {
    const { slot, view, primary, voters, waiting } = node.operator.seat().council.status();
    const size = { cluster_size: voters.length, quorum: quorumOf(voters.length) };
    const leader = { is_leader: primary === node.id, leader_id: primary };
    const value = { view, sequence: slot, ...size, ...leader, pending: waiting > 0 };
    return { type: 'governance_status_result', value };
  },
};

function membersOf(node: Node): Result<'membership_list_result'>['value'] {
  const { council } = node.operator.seat();
  const members = council.charter.members.map(({ node: id, rank, joinedAt, endorsements }) => ({
    server_id: id,
    ...keysOf(id),
    endorsed_by: endorsements.map((approval) => ({
      endorser_server_id: approval.voter,
      endorser_key_id: council.membership.member(approval.voter)?.rotations ?? 0,
      endorsee_server_id: id,
      endorsee_verifying_key_hex: id,
      signature: [...fromHex(signatureBehind(council, approval))],
      timestamp: approval.time,
    })),
    joined_at: joinedAt,
    status: 'active' as const,
    role: rank === 'voter' ? rank : ('replica' as const),
  }));
  return { members };
}

function batchOf({ slot, view, signers, outcomes }: JournalEntry): Batch {
  const events = outcomes.flatMap((outcome) => outcome.events);
  const entries = outcomes.flatMap(({ by, time, events, refusal }) => {
    const texts = refusal === null ? events.map(describeEvent) : [`without effect: ${refusal}`];
    return texts.map((text) => ({ node_id: by, time, text }));
  });
  return {
    view_number: view,
    sequence_number: slot,
    transactions: events.flatMap((event) => transactionOf(event) ?? []),
    proposer_id: outcomes[0]?.by ?? '',
    timestamp: outcomes[0]?.time ?? 0,
    prepare_votes: [...signers],
    commit_votes: [...signers],
    entries,
  };
}
