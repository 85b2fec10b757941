import type { Effects } from './effects.js';
import type { Message } from './messages.js';
import type { Position } from './position.js';

export interface PeersOptions {
  readonly self: string;
  readonly position: () => Position;
  readonly horizonOf: (peer: string) => number;
  readonly isLinked: (peer: string, other: string) => boolean;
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
  /** The peer whose page of decisions is awaited. */
  private asked: string | undefined;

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
    this.remove(id);
    this.peers.set(id, { slot: undefined, told: undefined });
    this.tell(id, true);
  }

  remove(id: string): void {
    this.peers.delete(id);
    this.answered(id);
  }

  /** Whether this is news. */
  hear(id: string, slot: number): boolean {
    const peer = this.peers.get(id);
    if (peer === undefined || peer.slot === slot) return false;
    peer.slot = slot;
    return true;
  }

  answered(id: string): void {
    if (this.asked === id) this.asked = undefined;
  }

  lastSlotFor(id: string): number {
    return Math.min(this.options.position().slot, this.options.horizonOf(id));
  }

  isLevel(id: string): boolean {
    const { slot } = this.options.position();
    return this.peers.get(id)?.slot === slot && this.options.horizonOf(id) > slot;
  }

  level(): string[] {
    return [...this.peers.keys()].filter((id) => this.isLevel(id));
  }

  /** Who should be sent what an author said, by this replica. */
  audienceOf(author: string): string[] {
    const { self, position, isLinked } = this.options;
    const { voters } = position();
    const hears = (id: string): boolean => {
      if (id === author || id === self) return true;
      return author === self ? this.peers.has(id) : isLinked(id, author);
    };
    // Followers are troubled only if they may be the way to a voter.
    const needsRelay = !voters.every(hears);
    return this.level().filter((id) => {
      if (author === self) return needsRelay || voters.includes(id);
      return needsRelay && !hears(id);
    });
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

  /** Asks one peer at a time, so that a long log is not fetched many times over. */
  fetch(): void {
    if (this.asked !== undefined) return;
    const ahead = this.ahead();
    this.asked = ahead.find((id) => this.options.position().voters.includes(id)) ?? ahead[0];
    if (this.asked !== undefined) this.ask([this.asked]);
  }

  /** Asks them all, so that one that lies about its slot, or answers slowly, holds up nothing. */
  retry(): void {
    const ahead = this.ahead();
    this.ask(ahead);
    this.asked = ahead[0];
    for (const id of this.behind()) this.tell(id, true);
  }

  takeSends(): Effects<never, never>['sends'] {
    const { sends } = this;
    this.sends = [];
    return sends;
  }

  private ask(recipients: readonly string[]): void {
    const { slot, epoch } = this.options.position();
    this.send(recipients, { type: 'fetch', slot, epoch });
  }

  private ahead(): string[] {
    const { slot } = this.options.position();
    return [...this.peers].flatMap(([id, peer]) => ((peer.slot ?? 0) > slot ? id : []));
  }

  private behind(): string[] {
    return [...this.peers].flatMap(([id, { slot }]) =>
      (slot ?? -1) < this.lastSlotFor(id) ? id : [],
    );
  }
}
