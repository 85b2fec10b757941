import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { GRABS_PER_NODE_MAX, KNOWN_NODES_MAX } from '../runtime/limits.js';
import { type Bulletin, type GrabNews, RELEASED } from './bulletin.js';
import type { Topology } from './topology.js';

/** A node's grabs lapse when it has said nothing of them for this long. */
export const LEASE_MS = 15_000;

export interface Lease {
  readonly node: NodeId;
  readonly session: number;
  readonly author: Hash | null;
}

interface Holdings {
  readonly serial: number;
  readonly sessions: Map<Hash, Lease>;
  readonly expiry: Timer;
}

/** The grabs that other nodes hold. One binds us only while its node can be reached and renews it. */
export class Leases {
  private readonly byNode = new Map<NodeId, Holdings>();

  constructor(
    private readonly topology: Topology,
    private readonly clock: Clock,
    /** Told of each subject whose holder may have changed. */
    private readonly changed: (subject: Hash) => void,
  ) {}

  /** If nodes took a grab at the same moment, the lowest id is the one that others name. */
  holderOf(subject: Hash): Lease | undefined {
    let holder: Lease | undefined;
    for (const [node, { sessions }] of this.byNode) {
      const lease = sessions.get(subject);
      if (lease === undefined || !this.topology.isReachable(node)) continue;
      if (holder === undefined || node < holder.node) holder = lease;
    }
    return holder;
  }

  serialOf(node: NodeId): number | undefined {
    return this.byNode.get(node)?.serial;
  }

  /** False if there is no room for another node. */
  record({ node, serial, news }: Bulletin<GrabNews>): boolean {
    const before = this.byNode.get(node);
    if (before === undefined && this.byNode.size >= KNOWN_NODES_MAX) return false;
    before?.expiry.cancel();

    const sessions = before?.sessions ?? new Map<Hash, Lease>();
    const replaced = news.isComplete ? [...sessions.keys()] : [];
    if (news.isComplete) sessions.clear();
    for (const [subject, session, author] of news.grabs) {
      if (session === RELEASED) sessions.delete(subject);
      else if (sessions.size < GRABS_PER_NODE_MAX) sessions.set(subject, { node, session, author });
    }
    const expiry = this.clock.after(LEASE_MS, () => this.forget(node));
    this.byNode.set(node, { serial, sessions, expiry });

    for (const subject of replaced) this.changed(subject);
    for (const [subject] of news.grabs) this.changed(subject);
    return true;
  }

  /** A node's grabs can arrive before the news that it is reachable. */
  reconsider(node: NodeId): void {
    for (const subject of this.byNode.get(node)?.sessions.keys() ?? []) this.changed(subject);
  }

  forget(node: NodeId): void {
    const holdings = this.byNode.get(node);
    if (holdings === undefined) return;
    holdings.expiry.cancel();
    this.byNode.delete(node);
    for (const subject of holdings.sessions.keys()) this.changed(subject);
  }

  stop(): void {
    for (const { expiry } of this.byNode.values()) expiry.cancel();
    this.byNode.clear();
  }
}
