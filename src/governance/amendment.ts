import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import { FORMER_MEMBERS_MAX } from '../runtime/limits.js';
import { type Motion, proposalIdOf } from './acts.js';
import { approvalsNeeded, concurrentApprovals } from './approvals.js';
import {
  type Approval,
  type Charter,
  formerIn,
  type FormerMember,
  guestsFrom,
  type Member,
  memberIn,
  newMember,
  type Proposal,
  votersOf,
} from './charter.js';
import type { Event } from './events.js';
import { obstacleTo } from './motions.js';

/** A request's slot, its place in that slot's batch, and its signer's time. */
export type Moment = Pick<Approval, 'slot' | 'place' | 'time'>;

/** The changes that one request makes to a charter. The caller has checked that they are allowed. */
export class Amendment {
  readonly events: Event[] = [];

  constructor(
    public charter: Charter,
    readonly moment: Moment,
  ) {}

  set(fields: Partial<Charter>): void {
    this.charter = { ...this.charter, ...fields };
  }

  update(node: NodeId, fields: Partial<Member>): void {
    const { members } = this.charter;
    this.set({ members: members.map((at) => (at.node === node ? { ...at, ...fields } : at)) });
  }

  add(node: NodeId, fields: Partial<Member>): void {
    const { members, former } = this.charter;
    const isStandingVoid = formerIn(this.charter, node) !== undefined;
    const member = {
      ...newMember(node, this.moment.slot, this.moment.time),
      isStandingVoid,
      ...fields,
    };
    this.set({ members: [...members, member], former: former.filter((at) => at.node !== node) });
  }

  remove(node: NodeId, how: FormerMember['how'], successor: NodeId | null = null): void {
    const { members, consents } = this.charter;
    // One that had left already may learn of nothing after that.
    const slot = formerIn(this.charter, node)?.slot ?? this.moment.slot;
    const former = this.charter.former.filter((at) => at.node !== node);
    const wasGuest = memberIn(this.charter, successor ?? node)?.isGuest ?? false;
    if (former.length >= FORMER_MEMBERS_MAX) {
      // Anyone can make former guests, who must not push out what the voters decided.
      const oldestGuest = former.findIndex((at) => at.wasGuest);
      former.splice(Math.max(0, oldestGuest), 1);
    }
    former.push({ node, how, slot, wasGuest, successor });
    this.set({
      members: members.filter((member) => member.node !== node),
      consents: consents?.filter((other) => other !== node) ?? null,
      former,
    });
  }

  /** The new key takes the old one's seat, its approvals, and the proposals about it. */
  rotate(old: NodeId, key: NodeId): void {
    const rotations = present(memberIn(this.charter, old)).rotations + 1;
    const renamed = (node: NodeId): NodeId => (node === old ? key : node);
    const proposals = this.charter.proposals.flatMap((proposal) => {
      let { motion } = proposal;
      // The new key is no newcomer, and must not inherit approvals that were meant for one.
      if ('node' in motion && motion.node === key) return [];
      if ('node' in motion) motion = { ...motion, node: renamed(motion.node) };
      const approvals = proposal.approvals.map((at) => ({ ...at, voter: renamed(at.voter) }));
      return { ...proposal, id: proposalIdOf(motion), motion, approvals };
    });
    this.update(old, { node: key, rotations });
    this.set({ proposals, consents: this.charter.consents?.map(renamed) ?? null });
    this.remove(old, 'rotated', key);
    this.events.push({ type: 'rotated', node: old, key, rotations });
  }

  /** Carries out whatever now has its approvals, which a change of voters can also bring about. */
  settle(): void {
    for (;;) {
      this.dropLapsed();
      const { charter } = this;
      const passed = charter.proposals.find(
        ({ motion, approvals }) =>
          concurrentApprovals(approvals) >= approvalsNeeded(charter, motion),
      );
      if (passed === undefined) break;
      this.set({ proposals: charter.proposals.filter((proposal) => proposal !== passed) });
      this.events.push({ type: 'passed', motion: passed.motion, reason: passed.reason });
      this.enact(passed);
    }
    const { consents, members, policy } = this.charter;
    if (consents?.length !== members.length) return;
    this.set({ consents: null, policy: { ...policy, mode: 'open' } });
    this.events.push({ type: 'opened' });
  }

  private dropLapsed(): void {
    const { charter } = this;
    const voters = new Set(votersOf(charter));
    const proposals = charter.proposals.flatMap((proposal) => {
      const approvals = proposal.approvals.filter(({ voter }) => voters.has(voter));
      const isAlive = approvals.length > 0 && obstacleTo(charter, proposal.motion) === undefined;
      return isAlive ? { ...proposal, approvals } : [];
    });
    this.set({ proposals });
  }

  private enact({ motion, approvals: endorsements }: Proposal): void {
    switch (motion.type) {
      case 'admit':
        if (memberIn(this.charter, motion.node) === undefined) this.add(motion.node, {});
        this.update(motion.node, { isGuest: false, endorsements });
        return;
      case 'promote':
        this.update(motion.node, { rank: 'nominee', isGuest: false, stamp: this.moment.slot });
        return;
      case 'demote':
        this.update(motion.node, { rank: 'replica', isStandingVoid: true });
        return;
      case 'expel':
        this.remove(motion.node, 'expelled');
        return;
      case 'expel-guests':
        for (const guest of guestsFrom(this.charter, motion.from)) this.remove(guest, 'expelled');
        return;
      case 'quota':
        this.update(motion.node, { quota: motion.value });
        return;
      case 'takedown':
        this.set({ takedowns: [...this.charter.takedowns, motion.blob] });
        return;
      case 'set':
        this.setPolicy(motion);
    }
  }

  private setPolicy({ policy, value }: Extract<Motion, { type: 'set' }>): void {
    if (policy === 'mode') this.set({ consents: value === 'open' ? [] : null });
    if (value !== 'open') this.set({ policy: { ...this.charter.policy, [policy]: value } });
  }
}
