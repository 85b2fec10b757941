import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Node } from '../node/node.js';
import { Allowance } from '../runtime/allowance.js';
import {
  LARGE_FRAME_BYTES,
  UNREAD_EVENT_BYTES_MAX,
  UNSENT_REPLIES_MAX,
  UNSENT_REPLY_BYTES_MAX,
} from '../runtime/limits.js';
import { type Log, messageOf } from '../runtime/log.js';
import { systemClock } from '../runtime/system.js';
import { Conversation } from './conversation.js';
import { Inbox } from './edge/inbox.js';
import { type Share, type Transit, TRANSIT_LIMIT } from './edge/transit.js';
import { isLarge, type Queue, TURN_MS, type Turns } from './edge/turns.js';
import type { Caller } from './handlers/handlers.js';
import { mayWrite } from './handlers/permissions.js';
import type { Codec, Handshake, ServerFrame } from './protocol/frames.js';

/** Room for the headers of a frame that comes in many fragments. */
const FRAMING_BYTES = LARGE_FRAME_BYTES / 4;
const SMALL_FRAME_LIMIT = `a frame has at most ${LARGE_FRAME_BYTES} bytes, until the client signs in and may write`;

export const CloseCode = {
  goingAway: 1001,
  unsupported: 1003,
  tooLarge: 1009,
  internalError: 1011,
  overloaded: 1013,
} as const;

export interface ClientSocketOptions {
  readonly socket: WebSocket;
  /** The connection under `socket`. */
  readonly stream: Duplex;
  readonly codec: Codec;
  readonly caller: Caller;
  readonly handshake: Handshake;
  readonly transit: Transit;
  readonly turns: Turns;
  readonly log: Log;
}

interface Encoded {
  readonly bytes: Uint8Array;
  readonly binary: boolean;
}

/**
 * Runs one client's frames in order. Each sees the last without waiting for the disk, and only
 * its reply waits. A client that outruns the disk, or its own reading, is slowed and not dropped.
 */
export class ClientSocket {
  private readonly node: Node;
  private readonly conversation: Conversation;
  private readonly inbox: Inbox;
  private readonly unsent: Share = { drop: () => this.drop() };
  private readonly time = new Allowance(systemClock);
  private unsentReplies = 0;
  private unsentReplyBytes = 0;
  private unsentEventBytes = 0;
  /** While true, something other than the client's reading will restart the inbox. */
  private isBusy = false;
  private isEnded = false;

  constructor(private readonly options: ClientSocketOptions) {
    const { socket, stream, transit, caller, log, codec, handshake } = options;
    this.node = caller.node;
    this.conversation = new Conversation(caller, log, (frame) =>
      this.guarded(() => this.sendEvent(frame)),
    );
    const changed = (): void => this.drainInbox();
    this.inbox = new Inbox({ socket, stream, transit, changed, drop: () => this.drop() });
    socket.on('error', () => this.inbox.discard());
    socket.on('close', () => {
      this.end();
      transit.release(this.unsent);
    });
    socket.send(codec.encode({ type: 'handshake', payload: handshake }));
  }

  /** Takes no more requests, sends the replies that are owed, and closes. */
  close(code: number, reason: string): void {
    const { socket } = this.options;
    this.end();
    this.node.afterFlush(() => {
      socket.resume();
      socket.close(code, reason);
    });
  }

  private end(): void {
    this.isEnded = true;
    this.inbox.close();
    this.conversation.end();
  }

  /** The memory is wanted at once, so the reason reaches only a client that is reading. */
  private drop(): void {
    const { socket } = this.options;
    socket.close(CloseCode.overloaded, TRANSIT_LIMIT);
    socket.terminate();
    this.end();
  }

  private refuseLargeFrame(): void {
    this.inbox.discard();
    this.close(CloseCode.tooLarge, SMALL_FRAME_LIMIT);
    // Its answer to our closing frame will be discarded too, so it cannot be waited for.
    this.node.afterFlush(() => this.options.stream.end());
  }

  /** `turnEnd` is given when the client has waited for a turn. */
  private drainInbox(turnEnd = 0): void {
    const { inbox, time } = this;
    const { turns } = this.options;
    for (let bytes = inbox.next; bytes !== undefined && this.hasRoom(); bytes = inbox.next) {
      const start = performance.now();
      const queue = start < turnEnd ? undefined : turns.queueFor(time);
      if (isLarge(bytes)) {
        this.queueLargeFrame();
      } else if (queue !== undefined) {
        this.queueForTurn(queue);
      } else {
        void this.answerNext();
        turns.noteSpent(time, performance.now() - start);
      }
    }
    if (!this.isEnded) this.regulateReading();
  }

  private regulateReading(): void {
    const { socket, caller } = this.options;
    const { next, arrivingBytes } = this.inbox;
    const isTooLarge = arrivingBytes > LARGE_FRAME_BYTES + FRAMING_BYTES && !mayWrite(caller);
    // The request that is being answered may be the one that signs the client in.
    if (next !== undefined || (isTooLarge && this.isBusy)) socket.pause();
    else if (isTooLarge) this.refuseLargeFrame();
    else if (socket.isPaused) socket.resume();
  }

  private queueForTurn(queue: Queue): void {
    this.isBusy = true;
    queue.join(() => {
      this.carryOn(performance.now() + TURN_MS);
      return undefined;
    });
  }

  private queueLargeFrame(): void {
    if (!mayWrite(this.options.caller)) {
      this.refuseLargeFrame();
      return;
    }
    this.isBusy = true;
    this.options.turns.large.join(() => {
      this.isBusy = false;
      const answering = this.hasRoom() ? this.answerNext() : undefined;
      this.drainInbox();
      return answering;
    });
  }

  private hasRoom(): boolean {
    if (this.isBusy) return false;
    if (this.node.isBacklogged) {
      this.isBusy = true;
      this.node.afterFlush(() => this.carryOn());
      return false;
    }
    return (
      this.unsentReplies < UNSENT_REPLIES_MAX && this.unsentReplyBytes < UNSENT_REPLY_BYTES_MAX
    );
  }

  private carryOn(turnEnd?: number): void {
    this.isBusy = false;
    this.drainInbox(turnEnd);
  }

  /** Returns a promise, which never rejects, if the answer is yet to come. */
  private answerNext(): Promise<void> | undefined {
    const { inbox } = this;
    const bytes = inbox.next;
    if (bytes === undefined) return undefined;
    inbox.advance();
    const { length } = bytes;
    const finish = (frame: ServerFrame): void => {
      inbox.answered(length);
      this.guarded(() => this.reply(frame));
    };
    const answer = this.guarded(() => this.conversation.answer(this.options.codec.decode(bytes)));
    if (answer instanceof Promise) {
      this.isBusy = true;
      return answer.then((frame) => {
        finish(frame);
        this.carryOn();
      });
    }
    if (answer !== undefined) finish(answer);
    return undefined;
  }

  private reply(frame: ServerFrame): void {
    const data = this.encode(frame);
    this.unsentReplies++;
    this.unsentReplyBytes += data.bytes.length;
    this.options.transit.hold(this.unsent, this.unsentBytes);
    this.node.afterFlush(() =>
      this.write(data, () => {
        this.unsentReplies--;
        this.unsentReplyBytes -= data.bytes.length;
      }),
    );
  }

  private sendEvent(frame: ServerFrame): void {
    const { socket, log } = this.options;
    if (socket.readyState !== socket.OPEN) return;
    const data = this.encode(frame);
    this.unsentEventBytes += data.bytes.length;
    if (this.unsentEventBytes <= UNREAD_EVENT_BYTES_MAX) {
      this.write(data, () => (this.unsentEventBytes -= data.bytes.length));
      this.options.transit.hold(this.unsent, this.unsentBytes);
      return;
    }
    log.warn({ limit: UNREAD_EVENT_BYTES_MAX }, 'dropped a client that does not read its events');
    socket.terminate();
  }

  /** What waits for a slow reader is kept as bytes, which lie outside the heap. */
  private encode(frame: ServerFrame): Encoded {
    const data = this.options.codec.encode(frame);
    const binary = typeof data !== 'string';
    const bytes = binary ? data : Buffer.from(data);
    return { bytes, binary };
  }

  /** Zero once the socket has closed, since it then holds nothing. */
  private get unsentBytes(): number {
    return this.options.stream.destroyed ? 0 : this.unsentReplyBytes + this.unsentEventBytes;
  }

  /** All that one flush releases leaves in one system call. */
  private write({ bytes, binary }: Encoded, sent: () => void): void {
    const { socket, stream, transit } = this.options;
    if (socket.readyState !== socket.OPEN) return;
    if (stream.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    socket.send(bytes, { binary }, () => {
      sent();
      transit.progress(this.unsent, this.unsentBytes);
      this.drainInbox();
    });
  }

  /** A fault of ours in serving one client costs that socket, and never the node. */
  private guarded<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.options.log.error({ err: error }, `cannot serve a client: ${messageOf(error)}`);
      this.close(CloseCode.internalError, 'internal error');
      return undefined;
    }
  }
}
