// The state that the log builds: who belongs, and on what terms. It is plain JSON, and immutable.
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Motion } from './acts.js';
import type { Policy } from './policy.js';

export interface Approval {
  readonly voter: NodeId;
  readonly time: number;
  /** Where its request lies in the log. */
  readonly slot: number;
  readonly place: number;
  readonly isStanding: boolean;
}

export interface Member {
  readonly node: NodeId;
  /** A nominee is a replica whose promotion is approved, and waits for it to accept. */
  readonly rank: 'voter' | 'nominee' | 'replica';
  /** It came in through an open federation's door, with nobody's approval. */
  readonly isGuest: boolean;
  /** It was demoted or has been out, so `--peer` no longer speaks for it. */
  readonly isStandingVoid: boolean;
  /**
   * The slot of its admission, nomination or last request. Its next request must name this, so
   * none is executed twice.
   */
  readonly stamp: number;
  readonly joinedIn: number;
  readonly joinedAt: number;
  readonly endorsements: readonly Approval[];
  readonly rotations: number;
  readonly quota: number | null | 'default';
}

export interface FormerMember {
  readonly node: NodeId;
  readonly how: 'expelled' | 'left' | 'rotated';
  readonly slot: number;
  readonly wasGuest: boolean;
  /** The key that replaced a rotated one. */
  readonly successor: NodeId | null;
}

export interface Proposal {
  readonly id: Hash;
  readonly motion: Motion;
  readonly reason: string;
  readonly approvals: readonly Approval[];
}

export interface Charter {
  /** In the order of admission, which is the order in which voters become primary. */
  readonly members: readonly Member[];
  readonly former: readonly FormerMember[];
  readonly policy: Policy;
  readonly proposals: readonly Proposal[];
  /** While a change to open mode waits for every member: those that have consented. */
  readonly consents: readonly NodeId[] | null;
  readonly spentInvites: readonly { readonly key: NodeId; readonly node: NodeId }[];
  readonly takedowns: readonly Hash[];
}

export function memberIn(charter: Charter, node: NodeId): Member | undefined {
  return charter.members.find((member) => member.node === node);
}

export function formerIn(charter: Charter, node: NodeId): FormerMember | undefined {
  return charter.former.find((former) => former.node === node);
}

export function votersOf(charter: Charter): NodeId[] {
  return charter.members.flatMap(({ node, rank }) => (rank === 'voter' ? node : []));
}

export function guestsFrom(charter: Charter, slot: number): NodeId[] {
  return charter.members.flatMap(({ node, isGuest, joinedIn }) =>
    isGuest && joinedIn >= slot ? node : [],
  );
}

/** Follows key rotations, so that a member cannot slip a proposal by changing its key. */
export function presentKeyOf(charter: Charter, node: NodeId): NodeId {
  const successor = formerIn(charter, node)?.successor ?? null;
  return successor === null ? node : presentKeyOf(charter, successor);
}

export function newMember(node: NodeId, slot: number, time: number): Member {
  const place = { rank: 'replica', isGuest: false, isStandingVoid: false } as const;
  const record = { endorsements: [], rotations: 0, quota: 'default' } as const;
  return { node, ...place, stamp: slot, joinedIn: slot, joinedAt: time, ...record };
}
