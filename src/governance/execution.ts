// Who may do what. Every node runs this on every request, so a lying primary can order nothing else.
import { Domain, type Hash } from '../ledger/hash.js';
import { isSoundKey, type NodeId } from '../ledger/identity.js';
import {
  INVITES_MAX,
  KEY_ROTATIONS_MAX,
  KEY_ROTATIONS_OF_GUEST_MAX,
  MEMBERS_WITH_GUESTS_MAX,
  OPEN_APPROVALS_PER_VOTER_MAX,
} from '../runtime/limits.js';
import { type Act, type ActOf, type InviteProof, type Motion, proposalIdOf } from './acts.js';
import { Amendment, type Moment } from './amendment.js';
import { approvalsNeeded, concurrentApprovals } from './approvals.js';
import { type Charter, formerIn, type Member, memberIn } from './charter.js';
import { type Event, short } from './events.js';
import { obstacleTo, obstacleToEntry, obstacleToExit, withPresentKey } from './motions.js';
import type { Request } from './request.js';
import { isTextSigned } from './seal.js';

export type Execution =
  | { readonly charter: Charter; readonly events: readonly Event[]; readonly refusal: null }
  | { readonly refusal: string };

class Refused extends Error {}

/** Whether a request is refused does not depend on where it lies in the log. */
const REHEARSAL = { slot: 0, place: 0 };
const OPEN_TO_REPLICAS: readonly Act['type'][] = ['accept', 'consent', 'leave', 'rotate'];

/** Carries out all of a request's acts, or none. */
export function execute(
  federation: Hash,
  charter: Charter,
  { by, time, acts }: Pick<Request, 'by' | 'time' | 'acts'>,
  { slot, place }: Omit<Moment, 'time'> = REHEARSAL,
): Execution {
  const amendment = new Amendment(charter, { slot, place, time });
  try {
    for (const act of acts) {
      const member = memberIn(amendment.charter, by);
      if (member === undefined) throw new Refused('this node is not a member');
      new Actor(federation, amendment, member).perform(act);
      amendment.settle();
    }
  } catch (error) {
    if (error instanceof Refused) return { refusal: error.message };
    throw error;
  }
  return { charter: amendment.charter, events: amendment.events, refusal: null };
}

export function isInviteFor(federation: Hash, node: NodeId, invite: InviteProof): boolean {
  return isTextSigned(invite.key, { domain: Domain.invite, federation }, node, invite.signature);
}

function refuseFor(obstacle: string | undefined): void {
  if (obstacle !== undefined) throw new Refused(obstacle);
}

function insist(condition: boolean, otherwise: string): asserts condition {
  if (!condition) throw new Refused(otherwise);
}

class Actor {
  constructor(
    private readonly federation: Hash,
    private readonly amendment: Amendment,
    private readonly member: Member,
  ) {}

  private get charter(): Charter {
    return this.amendment.charter;
  }

  perform(act: Act): void {
    const { amendment } = this;
    const { node, rank } = this.member;
    const mayAct = rank === 'voter' || OPEN_TO_REPLICAS.includes(act.type);
    insist(mayAct, 'this node is a replica; give the command at a voter');
    switch (act.type) {
      case 'approve':
        this.approve(act);
        return;
      case 'withdraw':
        this.withdraw(act.proposal);
        return;
      case 'sponsor':
        this.sponsor(act.node);
        return;
      case 'rotate':
        this.rotate(act);
        return;
      case 'consent':
        this.consent();
        return;
      case 'accept':
        insist(rank === 'nominee', 'this node has not been promoted');
        amendment.update(node, { rank: 'voter' });
        this.note({ type: 'promoted', node });
        return;
      case 'leave':
        refuseFor(obstacleToExit(this.charter, node));
        amendment.remove(node, 'left');
        this.note({ type: 'left', node });
        return;
      case 'royalty':
        this.note({ type: 'royalty', record: act.record });
        return;
      case 'nudge':
        this.note({ type: 'nudged' });
    }
  }

  private approve(act: ActOf<'approve'>): void {
    const { charter, amendment } = this;
    const motion = withPresentKey(charter, act.motion);
    refuseFor(obstacleTo(charter, motion));
    if (act.isStanding) this.checkStanding(motion);
    if (act.invite !== undefined) this.spend(act.invite, motion);

    const voter = this.member.node;
    const id = proposalIdOf(motion);
    const before = charter.proposals.find((proposal) => proposal.id === id);
    const others = charter.proposals.filter((proposal) => proposal !== before);
    const given = others.filter(({ approvals }) => approvals.some((at) => at.voter === voter));
    const limit = `a voter has at most ${OPEN_APPROVALS_PER_VOTER_MAX} approvals open`;
    insist(given.length < OPEN_APPROVALS_PER_VOTER_MAX, limit);

    const own = { voter, ...amendment.moment, isStanding: act.isStanding === true };
    const approvals = [...(before?.approvals ?? []).filter((at) => at.voter !== voter), own];
    const reason = act.reason ?? before?.reason ?? '';
    amendment.set({ proposals: [...others, { id, motion, reason, approvals }] });
    const count = {
      approvals: concurrentApprovals(approvals),
      needed: approvalsNeeded(charter, motion),
    };
    if (count.approvals < count.needed) this.note({ type: 'approved', motion, ...count });
  }

  private checkStanding(motion: Motion): void {
    insist(motion.type === 'admit' || motion.type === 'promote', '--peer does not approve that');
    const isVoid =
      formerIn(this.charter, motion.node) !== undefined ||
      memberIn(this.charter, motion.node)?.isStandingVoid === true;
    insist(!isVoid, `--peer no longer speaks for ${short(motion.node)}`);
  }

  private spend(invite: InviteProof, motion: Motion): void {
    insist(motion.type === 'admit', 'an invite only admits');
    const { node } = motion;
    insist(isInviteFor(this.federation, node, invite), 'the invite is for another node');
    const { spentInvites } = this.charter;
    insist(!spentInvites.some(({ key }) => key === invite.key), 'the invite has been used');
    const kept = spentInvites.slice(1 - INVITES_MAX);
    this.amendment.set({ spentInvites: [...kept, { key: invite.key, node }] });
  }

  private withdraw(id: Hash): void {
    const { proposals } = this.charter;
    const proposal = proposals.find((at) => at.id === id);
    const approvals = proposal?.approvals.filter(({ voter }) => voter !== this.member.node) ?? [];
    const hadApproved = proposal !== undefined && approvals.length < proposal.approvals.length;
    insist(hadApproved, `this node has no approval on proposal ${short(id)}`);
    const amended = proposals.map((at) => (at === proposal ? { ...at, approvals } : at));
    this.amendment.set({ proposals: amended });
    this.note({ type: 'withdrawn', motion: proposal.motion });
  }

  private sponsor(node: NodeId): void {
    const { charter } = this;
    insist(charter.policy.mode === 'open', 'the federation is closed');
    insist(memberIn(charter, node) === undefined, `${short(node)} is a member already`);
    insist(formerIn(charter, node) === undefined, `${short(node)} has been a member`);
    insist(charter.members.length < MEMBERS_WITH_GUESTS_MAX, 'the federation is full');
    refuseFor(obstacleToEntry(charter, node));
    this.amendment.add(node, { isGuest: true });
    this.note({ type: 'joined', node });
  }

  private consent(): void {
    const { node } = this.member;
    const { consents } = this.charter;
    insist(consents !== null && !consents.includes(node), 'no consent is awaited from this node');
    this.amendment.set({ consents: [...consents, node] });
    this.note({ type: 'consented', node });
  }

  private rotate({ key, proof }: ActOf<'rotate'>): void {
    const { charter, federation, member } = this;
    const rotationsMax = member.isGuest ? KEY_ROTATIONS_OF_GUEST_MAX : KEY_ROTATIONS_MAX;
    insist(member.rotations < rotationsMax, `this node has changed its key ${rotationsMax} times`);
    const isNew = memberIn(charter, key) === undefined && formerIn(charter, key) === undefined;
    insist(isNew && isSoundKey(key), `${short(key)} cannot be a new key`);
    const isProved = isTextSigned(key, { domain: Domain.rotation, federation }, member.node, proof);
    insist(isProved, 'the new key has not signed for this node');
    this.amendment.rotate(member.node, key);
  }

  private note(event: Event): void {
    this.amendment.events.push(event);
  }
}
