import type { NodeId } from '../ledger/identity.js';
import type { Bulletin, PresenceNews } from './bulletin.js';

interface Presence {
  readonly bulletin: Bulletin<PresenceNews>;
  readonly links: ReadonlySet<NodeId>;
}

/** Who is linked to whom, by each node's latest word, and so who can be reached from here. */
export class Topology {
  private readonly presences = new Map<NodeId, Presence>();
  private reachable = new Set<NodeId>();

  constructor(private readonly self: NodeId) {}

  presenceOf(node: NodeId): Bulletin<PresenceNews> | undefined {
    return this.presences.get(node)?.bulletin;
  }

  bulletins(): Bulletin<PresenceNews>[] {
    return Array.from(this.presences.values(), (presence) => presence.bulletin);
  }

  isLinked(from: NodeId, to: NodeId): boolean {
    return this.presences.get(from)?.links.has(to) ?? false;
  }

  isReachable(node: NodeId): boolean {
    return this.reachable.has(node);
  }

  record(bulletin: Bulletin<PresenceNews>): void {
    this.presences.set(bulletin.node, { bulletin, links: new Set(bulletin.news.links) });
  }

  keepOnly(isMember: (node: NodeId) => boolean): void {
    for (const node of this.presences.keys()) if (!isMember(node)) this.presences.delete(node);
  }

  /** Works out again who can be reached through our own links, and says how that changed. */
  survey(neighbours: readonly NodeId[]): { gained: NodeId[]; lost: NodeId[] } {
    const before = this.reachable;
    const after = new Set(neighbours);
    for (const node of after) {
      for (const next of this.presences.get(node)?.links ?? []) {
        // Both ends must say so, or anyone could make a dead node look alive.
        if (next !== this.self && this.isLinked(next, node)) after.add(next);
      }
    }
    this.reachable = after;
    return {
      gained: [...after].filter((node) => !before.has(node)),
      lost: [...before].filter((node) => !after.has(node)),
    };
  }
}
