import type { Connection, Stream } from '@libp2p/interface';
import { pipe } from 'it-pipe';
import { FrameDecoder, FrameQueue, OversizedError } from './framing.js';
import { WRITE_BYTES_MAX, type Timing } from './limits.js';
import type { Link, LinkFault, LinkLimits, LinkListener, NodeId } from './network.js';

export const LINK_PROTOCOL = '/xudanu/link/1.0.0';

export interface StreamLinkOptions {
  readonly peer: NodeId;
  readonly connection: Connection;
  readonly stream: Stream;
  readonly limits: LinkLimits;
  readonly timing: Timing;
}

/** Drops a connection at once, whatever state it is in. */
export function hangUp(connection: Connection): void {
  try {
    connection.abort(new Error('hung up'));
  } catch {
    // Yamux's farewell throws when the socket has failed, and then the connection is down already.
  }
}

/** The caller's own code threw: its link is ended, and the bug is shown without a crash. */
export function reportListenerError(error: unknown): void {
  process.emitWarning('a link listener threw', {
    detail: error instanceof Error ? error.stack : String(error),
  });
}

/**
 * A link over the one stream of a libp2p connection. The side that closes sends what it has
 * queued and ends its half of the stream; the other side reads to that end and hangs up.
 */
export class StreamLink implements Link {
  readonly peer: NodeId;
  /** Resolves once the connection is gone, which may be after the listener heard `closed`. */
  readonly released: Promise<void>;

  readonly #connection: Connection;
  readonly #stream: Stream;
  readonly #limits: LinkLimits;
  readonly #timing: Timing;
  readonly #queue = new FrameQueue();
  readonly #decoder: FrameDecoder;
  readonly #heartbeat: NodeJS.Timeout;
  #linger: NodeJS.Timeout | undefined;
  #onReleased: (() => void) | undefined;
  #listener: LinkListener | undefined;
  #state: 'open' | 'lingering' | 'released' = 'open';
  #fault: LinkFault | undefined;
  #flushScheduled = false;
  #silentHeartbeats = 0;

  constructor({ peer, connection, stream, limits, timing }: StreamLinkOptions) {
    this.peer = peer;
    this.#connection = connection;
    this.#stream = stream;
    this.#limits = limits;
    this.#timing = timing;
    this.#decoder = new FrameDecoder(limits.messageBytesMax);
    this.released = new Promise((resolve) => {
      this.#onReleased = resolve;
    });
    this.#heartbeat = setInterval(() => this.#beat(), timing.heartbeatMs);
    stream.addEventListener('drain', () => this.#scheduleFlush());
  }

  get congested(): boolean {
    return this.#state === 'open' && this.#queue.bytes > this.#limits.congestedBytes;
  }

  listen(listener: LinkListener): void {
    this.#listener = listener;
    if (this.#state === 'open') void this.#read();
    else this.#announceClosed();
  }

  send(message: Uint8Array): void {
    if (this.#state !== 'open') return;
    this.#queue.pushMessage(message);
    if (this.#queue.bytes > this.#limits.queuedBytesMax) this.abort('backlog');
    else this.#scheduleFlush();
  }

  restrict(messageBytesMax = this.#limits.messageBytesMax): void {
    this.#decoder.messageBytesMax = messageBytesMax;
  }

  close(): void {
    if (this.#state !== 'open') return;
    this.#state = 'lingering';
    clearInterval(this.#heartbeat);
    this.#linger = setTimeout(() => this.abort(), this.#timing.lingerMs);
    this.#announceClosed();
    this.#scheduleFlush();
    if (this.#listener === undefined) void this.#read();
  }

  /** Hangs up now, losing what is queued. */
  abort(fault?: LinkFault): void {
    if (this.#state === 'released') return;
    if (this.#state === 'open') {
      this.#fault = fault;
      this.#announceClosed();
    }
    this.#state = 'released';
    clearInterval(this.#heartbeat);
    clearTimeout(this.#linger);
    this.#queue.clear();
    hangUp(this.#connection);
    this.#onReleased?.();
  }

  /** Each chunk is handled as it comes, so the iterator, which has no back-pressure, stays empty. */
  async #read(): Promise<void> {
    try {
      await pipe(this.#stream, async (chunks) => {
        for await (const chunk of chunks) this.#receive(chunk.subarray());
      });
    } catch (error) {
      if (error instanceof OversizedError) this.abort('oversized');
      // Anything else is a reset, which ends the link as a close does.
    }
    this.#peerGone();
  }

  #receive(chunk: Uint8Array): void {
    this.#silentHeartbeats = 0;
    if (this.#state !== 'open') return;
    for (const message of this.#decoder.decode(chunk)) {
      if (!this.#notify((listener) => listener.message(message))) return;
    }
  }

  #peerGone(): void {
    this.abort(this.#decoder.midFrame ? 'truncated' : undefined);
  }

  /**
   * Any bytes count as a sign of life, so a transfer cannot starve the check. Silence is counted
   * in beats and not by the clock, so a stall of this process costs the peer only one.
   */
  #beat(): void {
    this.#silentHeartbeats += 1;
    if (this.#silentHeartbeats > this.#timing.silentHeartbeatsMax) {
      this.#peerGone();
    } else if (this.#queue.bytes === 0) {
      this.#queue.pushHeartbeat();
      this.#scheduleFlush();
    }
  }

  /** Flushes after the pending promise jobs, so that their sends share a write, but before I/O. */
  #scheduleFlush(): void {
    if (this.#flushScheduled) return;
    this.#flushScheduled = true;
    queueMicrotask(() => process.nextTick(() => this.#flush()));
  }

  #flush(): void {
    this.#flushScheduled = false;
    // A stream that has ended is left to the reader, which may still have messages to deliver.
    if (this.#stream.writeStatus !== 'writable') return;
    const wasCongested = this.congested;
    try {
      while (this.#queue.bytes > 0 && !this.#stream.writableNeedsDrain) {
        this.#stream.send(this.#queue.take(WRITE_BYTES_MAX));
      }
    } catch {
      this.#peerGone();
      return;
    }
    const drained = wasCongested && this.#queue.bytes <= this.#limits.congestedBytes;
    if (this.#state === 'lingering') this.#endStreamIfSent();
    else if (drained && this.#state === 'open') this.#notify((listener) => listener.drained());
  }

  /** `Stream.close` can wait for a drain that never comes unless libp2p holds nothing back. */
  #endStreamIfSent(): void {
    if (this.#queue.bytes > 0 || this.#stream.writableNeedsDrain) return;
    this.#stream.close().catch(() => this.abort());
  }

  /** Calls the listener of an open link, and tells whether the link is open afterwards. */
  #notify(event: (listener: LinkListener) => void): boolean {
    try {
      if (this.#listener !== undefined) event(this.#listener);
    } catch (error) {
      reportListenerError(error);
      this.abort();
    }
    return this.#state === 'open';
  }

  #announceClosed(): void {
    const listener = this.#listener;
    if (listener === undefined) return;
    Promise.resolve()
      .then(() => listener.closed(this.#fault))
      .catch(reportListenerError);
  }
}
