// What a node asks of the log by itself, with no command from its operator.
import { type Act, type Motion, proposalIdOf } from '../governance/acts.js';
import { hasExpired } from '../governance/approvals.js';
import type { Charter } from '../governance/charter.js';
import type { Membership } from '../governance/membership.js';
import type { NodeId } from '../ledger/identity.js';
import type { Knock } from './door.js';

export interface Circumstances {
  readonly self: NodeId;
  readonly charter: Charter;
  readonly membership: Membership;
  /** In seconds. */
  readonly now: number;
  readonly named: readonly NodeId[];
  /** The nodes that this one's federation was founded with. */
  readonly cohort: readonly NodeId[];
  readonly knocks: readonly Knock[];
  readonly mayAddGuest: boolean;
  readonly restrictsReading: () => boolean;
}

/** The acts that are called for, most urgent first. The charter may still refuse any of them. */
export function* duties(circumstances: Circumstances): Generator<Act> {
  const { self, charter, membership, now } = circumstances;
  if (membership.member(self)?.rank === 'nominee') yield { type: 'accept' };
  if (charter.consents?.includes(self) === false && !circumstances.restrictsReading())
    yield { type: 'consent' };
  if (!membership.isVoter(self)) return;

  const approved = new Set<string>();
  for (const { id, approvals } of charter.proposals) {
    const own = approvals.find(({ voter }) => voter === self);
    if (own === undefined) continue;
    if (hasExpired(own, now)) yield { type: 'withdraw', proposal: id };
    approved.add(id);
  }
  for (const { node, invite } of circumstances.knocks) {
    if (invite !== null) yield { type: 'approve', motion: { type: 'admit', node }, invite };
  }
  for (const motion of standingMotions(circumstances)) {
    if (!approved.has(proposalIdOf(motion))) yield { type: 'approve', motion, isStanding: true };
  }
  if (!circumstances.mayAddGuest || charter.policy.mode !== 'open') return;
  for (const { node } of circumstances.knocks) yield { type: 'sponsor', node };
}

/** Naming a node approves admitting it, once it asks, and promoting it. */
function* standingMotions({ membership, named, cohort, knocks }: Circumstances): Generator<Motion> {
  for (const { node } of knocks) {
    if (named.includes(node) || cohort.includes(node)) yield { type: 'admit', node };
  }
  for (const node of named) {
    const member = membership.member(node);
    if (member?.isGuest === true) yield { type: 'admit', node };
    if (member?.rank === 'replica') yield { type: 'promote', node };
  }
}
