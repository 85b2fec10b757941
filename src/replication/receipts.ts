import { type BlockRef, blockRefOf } from '../ledger/block.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import type { MemberLinks } from './member-links.js';
import type { Message } from './messages.js';
import type { Peer } from './peer.js';

const ASK_INTERVAL_MS = 250;

interface Inquiry {
  lacking: readonly BlockRef[];
  readonly until: number;
  readonly resolve: (isHeld: boolean) => void;
}

/** Finds out whether another voter has all that this node holds on its disk. */
export class Receipts {
  private readonly inquiries = new Set<Inquiry>();
  private readonly repeat: Coalescer;

  constructor(
    private readonly ledger: Ledger,
    private readonly links: MemberLinks,
    private readonly clock: Clock,
    /** Whether a node's receipt counts. */
    private readonly isHeir: (node: NodeId) => boolean,
  ) {
    this.repeat = new Coalescer(clock, ASK_INTERVAL_MS, () => this.ask());
  }

  /** Whether heirs come to hold the present heads in time. */
  areHeadsHeld(patienceMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const lacking = this.ledger.heads().map(blockRefOf);
      this.inquiries.add({ lacking, until: this.clock.elapsed() + patienceMs, resolve });
      this.ask();
    });
  }

  stop(): void {
    this.repeat.cancel();
    for (const { resolve } of this.inquiries) resolve(false);
    this.inquiries.clear();
  }

  receive(peer: Peer, { type, refs }: Extract<Message, { type: 'query' | 'receipt' }>): void {
    if (type === 'receipt') {
      if (this.inquiries.size === 0 || !this.isHeir(peer.id)) return;
      const held = new Set(refs.map(({ hash }) => hash));
      for (const inquiry of this.inquiries) {
        inquiry.lacking = inquiry.lacking.filter(({ hash }) => !held.has(hash));
      }
      this.conclude();
    } else if (!peer.isCongested) {
      peer.send({
        type: 'receipt',
        refs: refs.filter((ref) => this.ledger.find(ref) !== undefined),
      });
    }
  }

  private ask(): void {
    this.conclude();
    for (const { lacking } of this.inquiries) {
      for (const peer of this.links.peers) peer.send({ type: 'query', refs: lacking });
      this.repeat.request();
    }
  }

  private conclude(): void {
    for (const inquiry of this.inquiries) {
      const isHeld = inquiry.lacking.length === 0;
      if (!isHeld && this.clock.elapsed() < inquiry.until) continue;
      this.inquiries.delete(inquiry);
      inquiry.resolve(isHeld);
    }
  }
}
