// A federation as one node sees it now. It is read locally, and so is labelled with its slot.
import type { Act } from '../governance/acts.js';
import { APPROVAL_LIFETIME_SECONDS, approvalsNeeded, hasExpired } from '../governance/approvals.js';
import type { Member, Proposal } from '../governance/charter.js';
import { describeMotion, short } from '../governance/events.js';
import { secondsOf } from '../governance/fields.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Profile } from '../replication/bulletin.js';
import { type Context, isReachable } from './context.js';
import { type QuorumReport, quorumReport } from './quorum-report.js';
import type { Seat } from './seat.js';

export interface MemberReport extends Member {
  readonly name: string;
  readonly isReachable: boolean;
  readonly isLinked: boolean;
  /** The nodes that it is linked to, by its own word. */
  readonly links: readonly NodeId[];
  readonly addresses: readonly string[];
  /** How far it was behind this node when it last said; `null` if it has not since this started. */
  readonly decisionsBehind: number | null;
  readonly blocksBehind: number | null;
  readonly bytesPerMinute: number | null;
}

export interface ProposalReport {
  readonly id: Hash;
  readonly motion: string;
  readonly reason: string;
  readonly approvedBy: readonly NodeId[];
  readonly needed: number;
  readonly expiresAt: number;
}

export interface SeatReport extends QuorumReport {
  readonly slot: number;
  readonly view: number;
  readonly primary: NodeId;
  readonly members: readonly MemberReport[];
  readonly proposals: readonly ProposalReport[];
  /** The members whose consent a change to open mode waits for. */
  readonly awaitedConsents: readonly NodeId[];
  readonly knocks: readonly { readonly node: NodeId; readonly name: string }[];
  /** This node's own requests that are not yet decided. */
  readonly requests: readonly string[];
}

export function reportOn(context: Context, seat: Seat, own: Profile): SeatReport {
  const { council, door, outbox } = seat;
  const { slot, view, primary } = council.status();
  const { members, proposals, consents } = council.charter;
  const nodes = members.map(({ node }) => node);
  return {
    ...quorumReport(context, council),
    ...{ slot, view, primary },
    members: reportOnMembers(context, seat, own),
    proposals: proposals.flatMap((proposal) => reportOnProposal(context, seat, proposal) ?? []),
    awaitedConsents: nodes.filter((node) => consents?.includes(node) === false),
    knocks: door.knocks().map(({ node, name }) => ({ node, name })),
    requests: outbox.entries.flatMap(({ acts }) => acts.map(describeAct)),
  };
}

/** `undefined` once all its approvals have expired. */
export function reportOnProposal(
  { clock }: Context,
  { council }: Seat,
  { id, motion, reason, approvals }: Proposal,
): ProposalReport | undefined {
  const alive = approvals.filter((approval) => !hasExpired(approval, secondsOf(clock.now())));
  if (alive.length === 0) return undefined;
  return {
    ...{ id, motion: describeMotion(motion), reason },
    approvedBy: alive.map(({ voter }) => voter),
    needed: approvalsNeeded(council.charter, motion),
    expiresAt: Math.max(...alive.map(({ time }) => time)) + APPROVAL_LIFETIME_SECONDS,
  };
}

function reportOnMembers(context: Context, { council }: Seat, own: Profile): MemberReport[] {
  const { identity, replicator, book } = context;
  const { peers } = council.status();
  const linked = new Set(replicator.members.nodes());
  const behind = (ours: number, theirs: number | undefined): number | null =>
    theirs === undefined ? null : Math.max(0, ours - theirs);
  return council.charter.members.map((member) => {
    const { node } = member;
    const profile = node === identity.id ? own : replicator.topology.presenceOf(node)?.news;
    return {
      ...member,
      name: profile?.name ?? '',
      isReachable: isReachable(context, node),
      isLinked: linked.has(node),
      links:
        node === identity.id
          ? [...linked]
          : (replicator.topology.presenceOf(node)?.news.links ?? []),
      addresses: book.addressesOf(node),
      decisionsBehind: behind(own.slot, peers.get(node) ?? profile?.slot),
      blocksBehind: behind(own.blocks, profile?.blocks),
      bytesPerMinute: council.membership.quotaOf(node),
    };
  });
}

function describeAct(act: Act): string {
  if (act.type === 'approve') return describeMotion(act.motion);
  if (act.type === 'withdraw') return `withdraw ${short(act.proposal)}`;
  return act.type === 'sponsor' ? `let in ${short(act.node)}` : act.type;
}
