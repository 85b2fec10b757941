import type { Effects } from './effects.js';
import type { Message } from './messages.js';
import type { Position } from './position.js';

export interface PeersOptions {
  readonly position: () => Position;
  readonly horizonOf: (peer: string) => number;
}

interface Peer {
  /** Its last decided slot, by its own word, which only ever decides what it is sent or asked. */
  slot: number | undefined;
  /** The slot that it was last told of. */
  told: number | undefined;
}

/**
 * The replicas that this one is linked to, and how far each says that it is. A slot's messages go
 * only to peers that are in that slot, so nobody has to buffer a message for a later one.
 */
export class Peers {
  private readonly peers = new Map<string, Peer>();
  private sends: { to: string; message: string }[] = [];

  constructor(private readonly options: PeersOptions) {}

  /** Whether any peer has yet to be told or asked something. */
  get isUnsettled(): boolean {
    return this.ahead().length > 0 || this.behind().length > 0;
  }

  has(id: string): boolean {
    return this.peers.has(id);
  }

  slots(): Map<string, number | undefined> {
    return new Map(Array.from(this.peers, ([id, peer]) => [id, peer.slot]));
  }

  add(id: string): void {
    this.peers.set(id, { slot: undefined, told: undefined });
    this.tell(id, true);
  }

  remove(id: string): void {
    this.peers.delete(id);
  }

  /** Whether this is news. */
  hear(id: string, slot: number): boolean {
    const peer = this.peers.get(id);
    if (peer === undefined || peer.slot === slot) return false;
    peer.slot = slot;
    return true;
  }

  lastSlotFor(id: string): number {
    return Math.min(this.options.position().slot, this.horizonOf(id));
  }

  mayLearnNext(id: string): boolean {
    return this.horizonOf(id) > this.options.position().slot;
  }

  isLevel(id: string): boolean {
    return this.peers.get(id)?.slot === this.options.position().slot && this.mayLearnNext(id);
  }

  level(): string[] {
    return [...this.peers.keys()].filter((id) => this.isLevel(id));
  }

  ahead(): string[] {
    const { slot } = this.options.position();
    return [...this.peers].flatMap(([id, peer]) => ((peer.slot ?? 0) > slot ? id : []));
  }

  send(recipients: readonly string[], message: Message): void {
    if (recipients.length === 0) return;
    const text = JSON.stringify(message);
    for (const to of recipients) this.sends.push({ to, message: text });
  }

  tell(id: string, asks: boolean): void {
    const peer = this.peers.get(id);
    if (peer === undefined) return;
    peer.told = this.lastSlotFor(id);
    this.send([id], { type: 'status', slot: peer.told, asks });
  }

  announce(): void {
    for (const [id, { told }] of this.peers)
      if (told !== this.lastSlotFor(id)) this.tell(id, false);
  }

  /** Asks again where those are that seem to be behind, since a status may be lost either way. */
  remind(): void {
    for (const id of this.behind()) this.tell(id, true);
  }

  takeSends(): Effects<never, never>['sends'] {
    const { sends } = this;
    this.sends = [];
    return sends;
  }

  /** It may be sent as a slot, so it has to be one. */
  private horizonOf(id: string): number {
    return Math.max(0, Math.floor(this.options.horizonOf(id)));
  }

  private behind(): string[] {
    return [...this.peers].flatMap(([id, { slot }]) =>
      (slot ?? -1) < this.lastSlotFor(id) ? id : [],
    );
  }
}
