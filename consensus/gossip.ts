import type { SlotMessage } from './messages.js';
import type { Peers } from './peers.js';
import type { Pool } from './pool.js';
import type { Position } from './position.js';

export interface GossipOptions {
  readonly self: string;
  readonly position: () => Position;
  readonly isLinked: (peer: string, other: string) => boolean;
}

/** Chooses who is sent each vote and request: the voters, and whoever may be the way to one. */
export class Gossip {
  constructor(
    private readonly peers: Peers,
    private readonly pool: Pool,
    private readonly options: GossipOptions,
  ) {}

  spread(message: SlotMessage): void {
    this.peers.send(this.audienceOf(message.voter, this.peers.level()), message);
  }

  spreadRequest(request: string, author: string): void {
    const audience = this.audienceOf(author, this.peers.level());
    this.peers.send(audience, { type: 'requests', requests: [request] });
  }

  /**
   * Sends level peers all that a slot holds for them. Their own votes come first, so that one that
   * has lost its disk finds out before it votes again.
   */
  brief(recipients: readonly string[], messages: readonly SlotMessage[]): void {
    for (const message of messages) {
      if (recipients.includes(message.voter)) this.peers.send([message.voter], message);
    }
    this.offerRequests(recipients);
    for (const message of messages) {
      this.peers.send(this.audienceOf(message.voter, recipients), message);
    }
  }

  /** Sends the requests that have waited longest, whoever made them. */
  offerRequests(recipients: readonly string[]): void {
    if (this.pool.size === 0) return;
    const audience = this.audienceOf(this.options.self, recipients);
    this.peers.send(audience, { type: 'requests', requests: this.pool.oldest() });
  }

  /** Which of some peers should be sent what an author said, by this replica. */
  private audienceOf(author: string, candidates: readonly string[]): string[] {
    const { self, position, isLinked } = this.options;
    const { voters } = position();
    const hears = (id: string): boolean => {
      if (id === author || id === self) return true;
      return author === self ? this.peers.has(id) : isLinked(id, author);
    };
    // Followers are troubled only if they may be the way to a voter.
    const needsRelay = !voters.every(hears);
    return candidates.filter((id) => {
      if (author === self) return needsRelay || voters.includes(id);
      return needsRelay && !hears(id);
    });
  }
}
