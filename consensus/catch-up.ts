import type { Archive } from './archive.js';
import type { Chain } from './chain.js';
import type { Checkpoint, Decision, Fetch } from './messages.js';
import type { Peers } from './peers.js';

/** Fetches certified decisions from peers that are ahead, and serves them to those behind. */
export class CatchUp<State, Result> {
  /** The peer whose page of decisions is awaited. */
  private asked: string | undefined;

  constructor(
    private readonly chain: Chain<State, Result>,
    private readonly archive: Archive<State, Result>,
    private readonly peers: Peers,
    private readonly prunes: boolean,
  ) {}

  /** Asks one peer at a time, so that a long log is not fetched many times over. */
  fetch(): void {
    if (this.asked !== undefined) return;
    const ahead = this.peers.ahead();
    this.asked = ahead.find((id) => this.chain.position.voters.includes(id)) ?? ahead[0];
    if (this.asked !== undefined) this.ask([this.asked]);
  }

  /** Asks them all, so that one that lies about its slot, or answers slowly, holds up nothing. */
  retry(): void {
    const ahead = this.peers.ahead();
    this.ask(ahead);
    this.asked = ahead[0];
  }

  /** Awaits nothing more from a peer. */
  forget(peer: string): void {
    if (this.asked === peer) this.asked = undefined;
  }

  serve(peer: string, { slot, epoch }: Fetch): void {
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
    const checkpoint = this.archive.checkpointFor(epoch);
    if (checkpoint && checkpoint.decision.slot <= last) this.peers.send([peer], checkpoint);
  }

  /** What was certified before a bad decision in the same page stands. */
  takePage(peer: string, decisions: readonly Decision[]): void {
    for (const decision of decisions) {
      if (decision.slot !== this.chain.position.slot + 1) continue;
      this.chain.checkDecision(decision);
      this.archive.append(decision);
      this.forget(peer);
    }
  }

  takeCheckpoint(peer: string, checkpoint: Checkpoint): void {
    if (!this.prunes || checkpoint.decision.slot <= this.chain.position.slot) return;
    this.archive.skipTo(checkpoint);
    this.forget(peer);
  }

  private ask(recipients: readonly string[]): void {
    const { slot, epoch } = this.chain.position;
    this.peers.send(recipients, { type: 'fetch', slot, epoch });
  }
}
