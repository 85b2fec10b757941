import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Node } from '../node/node.js';
import { MiB, UNREAD_EVENT_BYTES_MAX } from '../runtime/limits.js';
import { type Log, messageOf } from '../runtime/log.js';
import { Conversation } from './conversation.js';
import type { Caller } from './handlers/handlers.js';
import type { Codec, Handshake, ServerFrame } from './protocol/frames.js';

// With this much answered but not yet flushed and sent, a client's next request waits.
const UNSENT_REPLIES_MAX = 1024;
const UNSENT_REPLY_BYTES_MAX = 4 * MiB;

export const CloseCode = { goingAway: 1001, unsupported: 1003, internalError: 1011 } as const;

export interface ClientSocketOptions {
  readonly socket: WebSocket;
  /** The connection under `socket`. */
  readonly stream: Duplex;
  readonly codec: Codec;
  readonly caller: Caller;
  readonly handshake: Handshake;
  readonly log: Log;
}

/**
 * Runs one client's frames in order. Each sees the last without waiting for the disk, and only
 * its reply waits. A client that outruns the disk, or its own reading, is slowed and not dropped.
 */
export class ClientSocket {
  private readonly node: Node;
  private readonly conversation: Conversation;
  /** Frames that arrived before the socket could be paused. */
  private readonly inbox: Uint8Array[] = [];
  private unsentReplies = 0;
  private unsentReplyBytes = 0;
  private unsentEventBytes = 0;
  /** While true, something other than the client's reading will restart the inbox. */
  private isBusy = false;
  private isEnded = false;

  constructor(private readonly options: ClientSocketOptions) {
    const { socket, caller, log, codec, handshake } = options;
    this.node = caller.node;
    this.conversation = new Conversation(caller, log, (frame) =>
      this.guarded(() => this.sendEvent(frame)),
    );
    socket.on('message', (data) => {
      if (this.isEnded) return;
      this.inbox.push(data as Buffer);
      this.drainInbox();
    });
    socket.on('close', () => this.end());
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
    this.inbox.length = 0;
    this.conversation.end();
  }

  private drainInbox(): void {
    const { socket } = this.options;
    while (this.inbox.length > 0 && this.hasRoom()) {
      const bytes = this.inbox.shift();
      if (bytes !== undefined) this.guarded(() => this.handle(bytes));
    }
    if (this.inbox.length > 0) socket.pause();
    else if (socket.isPaused) socket.resume();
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

  private carryOn(): void {
    this.isBusy = false;
    this.drainInbox();
  }

  private handle(bytes: Uint8Array): void {
    const answer = this.conversation.answer(this.options.codec.decode(bytes));
    if (!(answer instanceof Promise)) {
      this.reply(answer);
      return;
    }
    this.isBusy = true;
    void answer.then((frame) => {
      this.guarded(() => this.reply(frame));
      this.carryOn();
    });
  }

  private reply(frame: ServerFrame): void {
    const data = this.options.codec.encode(frame);
    this.unsentReplies++;
    this.unsentReplyBytes += data.length;
    this.node.afterFlush(() =>
      this.write(data, () => {
        this.unsentReplies--;
        this.unsentReplyBytes -= data.length;
        this.drainInbox();
      }),
    );
  }

  private sendEvent(frame: ServerFrame): void {
    const { socket, codec, log } = this.options;
    if (socket.readyState !== socket.OPEN) return;
    const data = codec.encode(frame);
    this.unsentEventBytes += data.length;
    if (this.unsentEventBytes <= UNREAD_EVENT_BYTES_MAX) {
      this.write(data, () => (this.unsentEventBytes -= data.length));
      return;
    }
    log.warn({ limit: UNREAD_EVENT_BYTES_MAX }, 'dropped a client that does not read its events');
    socket.terminate();
  }

  /** All that one flush releases leaves in one system call. */
  private write(data: string | Uint8Array, sent: () => void): void {
    const { socket, stream } = this.options;
    if (socket.readyState !== socket.OPEN) return;
    if (stream.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    socket.send(data, sent);
  }

  /** A fault of ours in serving one client costs that socket, and never the node. */
  private guarded(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.options.log.error({ err: error }, `cannot serve a client: ${messageOf(error)}`);
      this.close(CloseCode.internalError, 'internal error');
    }
  }
}
