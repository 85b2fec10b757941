import type { NodeId } from '../ledger/identity.js';
import { KNOWN_NODES_MAX } from '../runtime/limits.js';
import type { Bulletin, PresenceNews } from './bulletin.js';

interface Presence {
  readonly bulletin: Bulletin<PresenceNews>;
  readonly links: ReadonlySet<NodeId>;
}

/** Who is linked to whom, by each node's latest word, and so who can be reached from here. */
export class Topology {
  private readonly presences = new Map<NodeId, Presence>();
  private reachable = new Set<NodeId>();

  constructor(
    private readonly self: NodeId,
    private readonly isMember: (node: NodeId) => boolean,
  ) {}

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

  /** False if there is no room for another node. */
  record(bulletin: Bulletin<PresenceNews>): boolean {
    if (!this.presences.has(bulletin.node) && this.presences.size >= KNOWN_NODES_MAX) {
      const gone = [...this.presences.keys()].find((node) => !this.reachable.has(node));
      if (gone === undefined) return false;
      this.presences.delete(gone);
    }
    this.presences.set(bulletin.node, { bulletin, links: new Set(bulletin.news.links) });
    return true;
  }

  /** Works out again who can be reached through our own links, and says how that changed. */
  survey(neighbours: readonly NodeId[]): { gained: NodeId[]; lost: NodeId[] } {
    const before = this.reachable;
    const after = new Set(neighbours);
    for (const node of after) {
      for (const next of this.presences.get(node)?.links ?? []) {
        if (next !== this.self && this.isMember(next)) after.add(next);
      }
    }
    this.reachable = after;
    return {
      gained: [...after].filter((node) => !before.has(node)),
      lost: [...before].filter((node) => !after.has(node)),
    };
  }
}
