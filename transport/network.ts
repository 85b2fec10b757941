/** A node's Ed25519 public key, as 64 lowercase hex digits. */
export type NodeId = string;

/** How a node reaches others. Addresses are opaque strings to everything above this interface. */
export interface Network {
  /** Starts listening. `onLink` is given each link that another node opens. */
  start(onLink: (link: Link) => void): Promise<void>;
  /** Where others can dial this node. */
  addresses(): string[];
  /**
   * Opens a new link, even if one to that node is open already. It settles in bounded time, and
   * rejects with a {@link DialError}. With `expected`, any other node at the address is refused.
   */
  dial(address: string, expected?: NodeId): Promise<Link>;
  /** Closes every link and listener, and ends the dials under way. */
  stop(): Promise<void>;
}

/** An authenticated connection that carries whole messages both ways, in order. */
export interface Link {
  readonly peer: NodeId;
  /** True while much is waiting to be sent. `drained` follows once it turns false. */
  readonly congested: boolean;
  /** Starts delivery. Call it once, at once; nothing is delivered during the call itself. */
  listen(listener: LinkListener): void;
  /** Queues a message, which the caller must not change afterwards. Does nothing once closed. */
  send(message: Uint8Array): void;
  /** Lowers the size of the largest message that is taken from now on, or with none restores it. */
  restrict(messageBytesMax?: number): void;
  /** Stops delivery at once, and hangs up after a brief attempt to send what is queued. */
  close(): void;
}

/** No method of a listener is called from within `listen`, `send` or `close`. */
export interface LinkListener {
  /** The listener may keep `message`. */
  message(message: Uint8Array): void;
  drained(): void;
  /** Called exactly once, whichever side ended the link; nothing follows it. */
  closed(fault?: LinkFault): void;
}

/**
 * Why the transport itself ended a link: the peer announced a message over the limit, stopped in
 * the middle of one, or left too much of ours unread.
 */
export type LinkFault = 'oversized' | 'truncated' | 'backlog';

export interface LinkLimits {
  readonly messageBytesMax: number;
  /** A link is congested while more than this is queued. */
  readonly congestedBytes: number;
  /** A link with more than this queued is closed. */
  readonly queuedBytesMax: number;
}

export class DialError extends Error {
  override readonly name = 'DialError';

  constructor(
    /** `self`: the address is this node's own. `identity`: it is not the expected node's. */
    readonly reason: 'unreachable' | 'self' | 'identity',
    message: string,
  ) {
    super(message);
  }
}
