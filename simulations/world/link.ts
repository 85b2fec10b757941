import type { Link, LinkFault, LinkLimits, LinkListener, NodeId } from '../../transport/network.js';
import type { Process } from './process.js';

/** A running network, as the others find it. */
export interface Endpoint {
  readonly id: NodeId;
  readonly address: string;
  readonly process: Process;
  readonly links: Set<SimulatedLink>;
  readonly accept: (link: Link) => void;
}

/** What lies between the two ends of a link. */
export interface Medium {
  readonly limits: LinkLimits;
  /** Takes a message, and calls `link.transmit` for whatever is to arrive in its place. */
  carry(link: SimulatedLink, message: Uint8Array): void;
  /** Runs a task after one trip along the link. */
  travel(link: SimulatedLink, task: () => void): void;
  isBlocked(from: string, to: string): boolean;
}

/** In place of a message: the sender has closed the link. */
const FAREWELL = null;

/** One end of a link. What it sends arrives in order, and waits while the way is blocked. */
export class SimulatedLink implements Link {
  readonly peer: NodeId;
  /** It has lost or misplaced a message, as no real link does, and so must be reset in the end. */
  isDamaged = false;
  /** How many heartbeats in a row it has missed. */
  strikes = 0;
  /** When the last thing that it sent is to arrive. */
  busyUntil = 0;
  private other: SimulatedLink = this;
  private listener: LinkListener | undefined;
  private readonly unheard: ((listener: LinkListener) => void)[] = [];
  /** What has crossed, and waits for the way to clear or the receiver to run. */
  private readonly arrived: (Uint8Array | typeof FAREWELL)[] = [];
  private queuedBytes = 0;
  private messageBytesMax: number;
  private isOpen = true;

  private constructor(
    private readonly medium: Medium,
    readonly local: Endpoint,
    readonly remote: Endpoint,
  ) {
    this.peer = remote.id;
    this.messageBytesMax = medium.limits.messageBytesMax;
    local.links.add(this);
  }

  static pair(medium: Medium, a: Endpoint, b: Endpoint): [SimulatedLink, SimulatedLink] {
    const ends = [new SimulatedLink(medium, a, b), new SimulatedLink(medium, b, a)] as const;
    [ends[0].other, ends[1].other] = [ends[1], ends[0]];
    return [...ends];
  }

  get congested(): boolean {
    return this.isOpen && this.queuedBytes > this.medium.limits.congestedBytes;
  }

  /** Whether the far end's heartbeats get here. */
  get hearsPeer(): boolean {
    const { local, remote, other, medium } = this;
    return (
      other.isOpen && remote.process.isRunning && !medium.isBlocked(remote.address, local.address)
    );
  }

  listen(listener: LinkListener): void {
    this.local.process.soon(() => {
      this.listener = listener;
      for (const event of this.unheard.splice(0)) event(listener);
    });
  }

  send(message: Uint8Array): void {
    if (this.isOpen && this.local.process.isAlive) this.medium.carry(this, message);
  }

  transmit(message: Uint8Array): void {
    if (!this.isOpen) return;
    this.queuedBytes += message.length;
    if (this.queuedBytes > this.medium.limits.queuedBytesMax) this.reset('backlog');
    else this.launch(new Uint8Array(message));
  }

  restrict(messageBytesMax = this.medium.limits.messageBytesMax): void {
    this.messageBytesMax = messageBytesMax;
  }

  close(): void {
    if (!this.isOpen) return;
    this.end();
    this.launch(FAREWELL);
  }

  /** Ends both ends now, and loses what is on its way. */
  reset(fault?: LinkFault): void {
    this.end(fault);
    this.other.end();
  }

  /** Ends this end alone. The other finds out by the silence. */
  end(fault?: LinkFault): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.local.links.delete(this);
    this.local.process.soon(() => this.notify((listener) => listener.closed(fault)));
  }

  /** Hands this end what has arrived for it, if it can take that now. */
  deliver(): void {
    const { local, remote, other, medium } = this;
    while (this.arrived.length > 0 && local.process.isRunning) {
      if (medium.isBlocked(remote.address, local.address)) return;
      const message = this.arrived.shift() ?? FAREWELL;
      if (message !== FAREWELL) other.dequeue(message.length);
      this.notify((listener) => this.hear(listener, message));
    }
  }

  private hear(listener: LinkListener, message: Uint8Array | typeof FAREWELL): void {
    if (!this.isOpen) return;
    if (message === FAREWELL) this.end();
    else if (message.length > this.messageBytesMax) this.reset('oversized');
    else listener.message(message);
  }

  private launch(message: Uint8Array | typeof FAREWELL): void {
    this.medium.travel(this, () => {
      this.other.arrived.push(message);
      this.other.deliver();
    });
  }

  private dequeue(bytes: number): void {
    const { congestedBytes } = this.medium.limits;
    const wasCongested = this.congested;
    this.queuedBytes -= bytes;
    if (!wasCongested || this.queuedBytes > congestedBytes) return;
    this.local.process.run(() =>
      this.notify((listener) => {
        if (this.isOpen) listener.drained();
      }),
    );
  }

  private notify(event: (listener: LinkListener) => void): void {
    if (this.listener === undefined) this.unheard.push(event);
    else event(this.listener);
  }
}
