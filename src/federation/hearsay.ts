import { votersOf } from '../governance/charter.js';
import type { NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import type { Context } from './context.js';
import type { Council } from './council.js';
import { KNOCK_HOPS_MAX, type KnockMessage, tell } from './lobby-messages.js';

/** A member repeats each knock at its own door this often. */
export const KNOCK_REPEAT_MS = 10_000;
const KNOCK_LIFETIME_MS = 3 * KNOCK_REPEAT_MS;
const KNOCKS_PER_MEMBER_MAX = 32;

interface Heard {
  readonly name: string;
  readonly source: NodeId;
  readonly at: number;
}

/** Carries knocks from the member that was asked to the voters, who can answer them. */
export class Hearsay {
  private readonly heard = new Map<NodeId, Heard>();

  constructor(
    private readonly context: Context,
    private readonly council: Council,
  ) {}

  knocks(): { node: NodeId; name: string }[] {
    const now = this.context.clock.elapsed();
    for (const [node, { at }] of this.heard) {
      if (now - at > KNOCK_LIFETIME_MS || this.council.membership.has(node))
        this.heard.delete(node);
    }
    return Array.from(this.heard, ([node, { name }]) => ({ node, name }));
  }

  receive(source: Peer, knock: KnockMessage): void {
    const { node, name, hops } = knock;
    const at = this.context.clock.elapsed();
    const before = this.heard.get(node);
    if (before !== undefined && at - before.at < KNOCK_REPEAT_MS / 2) return;
    const others = this.knocks().filter((other) => other.node !== node);
    const held = others.filter((other) => this.heard.get(other.node)?.source === source.id);
    if (held.length >= KNOCKS_PER_MEMBER_MAX) return;
    this.heard.set(node, { name, source: source.id, at });
    if (hops === KNOCK_HOPS_MAX) return;
    const audience = this.audienceOf(knock.via).filter((peer) => peer !== source);
    for (const peer of audience) tell(peer, { ...knock, hops: hops + 1 });
  }

  /** Replicas are troubled only if they may be the way to a voter. */
  audienceOf(via: NodeId): Peer[] {
    const { identity, replicator } = this.context;
    const { charter, membership } = this.council;
    const linked = replicator.members.nodes();
    const isOwn = via === identity.id;
    const hears = (node: NodeId): boolean => {
      if (node === via || node === identity.id) return true;
      return isOwn ? linked.includes(node) : replicator.topology.isLinked(node, via);
    };
    const needsRelay = !votersOf(charter).every(hears);
    return [...replicator.members.peers].filter(({ id, isCongested }) => {
      if (isCongested) return false;
      return isOwn ? needsRelay || membership.isVoter(id) : needsRelay && !hears(id);
    });
  }
}
