import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Charter, FormerMember, Member } from './charter.js';

/** A charter after some slot, indexed for the questions that are asked of every link and block. */
export class Membership {
  /** That of a node with no federation. */
  static readonly NONE = new Membership(null, 0, undefined);

  /** The last slot that ended a key's membership. */
  readonly lastRemoval: number;
  private readonly members: ReadonlyMap<NodeId, Member>;
  private readonly formers: ReadonlyMap<NodeId, FormerMember>;

  constructor(
    readonly federation: Hash | null,
    readonly slot: number,
    readonly charter: Charter | undefined,
  ) {
    const { members = [], former = [] } = charter ?? {};
    this.members = new Map(members.map((member) => [member.node, member]));
    this.formers = new Map(former.map((at) => [at.node, at]));
    this.lastRemoval = Math.max(0, ...former.map((at) => at.slot));
  }

  get size(): number {
    return this.members.size;
  }

  has(node: NodeId): boolean {
    return this.members.has(node);
  }

  member(node: NodeId): Member | undefined {
    return this.members.get(node);
  }

  former(node: NodeId): FormerMember | undefined {
    return this.formers.get(node);
  }

  isVoter(node: NodeId): boolean {
    return this.member(node)?.rank === 'voter';
  }

  /** Whether `leaver` may take a node's word that it holds something. Anyone can become a guest. */
  isHeirOf(leaver: NodeId, node: NodeId): boolean {
    const isOtherVoter = (member: NodeId): boolean => member !== leaver && this.isVoter(member);
    return isOtherVoter(node) || ![...this.members.keys()].some(isOtherVoter);
  }

  /** In bytes a minute; `null` is no limit. */
  quotaOf(node: NodeId): number | null {
    const member = this.member(node);
    if (member === undefined || this.charter === undefined) return null;
    if (member.quota !== 'default') return member.quota;
    const { 'write-quota': general, 'guest-quota': forGuests } = this.charter.policy;
    if (!member.isGuest || forGuests === null) return general;
    return Math.min(general ?? Infinity, forGuests);
  }
}
