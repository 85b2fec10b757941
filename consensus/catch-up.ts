import type { Archive } from './archive.js';
import type { Chain } from './chain.js';
import { CHECKPOINT_LENGTH_MAX } from './limits.js';
import type { Checkpoint, Decision, Fetch } from './messages.js';
import type { Peers } from './peers.js';

/** Fetches certified decisions from peers that are ahead, and serves them to those behind. */
export class CatchUp<State, Result> {
  /** Who was asked for the decisions after which slot. It is void once that slot is passed. */
  private awaited: { readonly peers: readonly string[]; readonly slot: number } | undefined;
  /** The last peer that sent something certified, and so the first to be asked for more. */
  private source: string | undefined;

  constructor(
    private readonly chain: Chain<State, Result>,
    private readonly archive: Archive<State, Result>,
    private readonly peers: Peers,
    private readonly prunes: boolean,
  ) {}

  /** Asks one peer at a time, so that a long log is not fetched many times over. */
  fetch(): void {
    const { slot, voters } = this.chain.position;
    if (this.awaited?.slot === slot && this.awaited.peers.length > 0) return;
    const ahead = this.peers.ahead();
    const best = ahead.find((id) => id === this.source) ?? ahead.find((id) => voters.includes(id));
    this.ask(best === undefined ? ahead.slice(0, 1) : [best]);
  }

  /** Asks them all, so that one that lies about its slot, or answers slowly, holds up nothing. */
  retry(): void {
    this.ask(this.peers.ahead());
  }

  /** Awaits nothing more from a peer. */
  forget(peer: string): void {
    if (this.awaited === undefined) return;
    this.awaited = { ...this.awaited, peers: this.awaited.peers.filter((id) => id !== peer) };
  }

  serve(peer: string, { slot, epoch, prunes }: Fetch): void {
    const last = this.peers.lastSlotFor(peer);
    if (slot >= last) {
      this.peers.tell(peer, false);
      return;
    }
    const decisions = this.archive.pageAfter(slot, last);
    if (decisions.length > 0) {
      this.peers.send([peer], { type: 'decisions', decisions });
      return;
    }
    const checkpoint = prunes ? this.archive.checkpointFor(epoch) : undefined;
    if (checkpoint === undefined || checkpoint.decision.slot > last) return;
    // The asker would blame this replica for a longer one.
    if (JSON.stringify(checkpoint).length > CHECKPOINT_LENGTH_MAX) return;
    this.peers.send([peer], checkpoint);
  }

  /** What was certified before a bad decision in the same page stands. */
  takePage(peer: string, decisions: readonly Decision[]): void {
    for (const decision of decisions) {
      if (decision.slot !== this.chain.position.slot + 1) continue;
      this.chain.checkDecision(decision);
      this.archive.append(decision);
      this.source = peer;
    }
  }

  takeCheckpoint(peer: string, checkpoint: Checkpoint): void {
    const { slot, epoch } = this.chain.position;
    if (!this.prunes || checkpoint.decision.slot <= slot || checkpoint.epoch > epoch) return;
    // This replica may have passed some of the handovers since it asked.
    const handovers = checkpoint.handovers.slice(epoch - checkpoint.epoch);
    this.archive.skipTo({ ...checkpoint, epoch, handovers });
    this.source = peer;
  }

  private ask(recipients: readonly string[]): void {
    const { slot, epoch } = this.chain.position;
    this.awaited = { peers: recipients, slot };
    this.peers.send(recipients, { type: 'fetch', slot, epoch, prunes: this.prunes });
  }
}
