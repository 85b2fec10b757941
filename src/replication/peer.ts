import type { Link } from '../../transport/network.js';
import type { NodeId } from '../ledger/identity.js';
import { LINK_LIMITS, LOBBY_MESSAGE_BYTES_MAX } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { encodeMessage, type Message } from './messages.js';

/** One link to another node. */
export class Peer {
  private unflushedBytes = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly link: Link,
    private readonly commit: GroupCommit,
    /** Runs a step so that its failure costs this link alone. */
    private readonly guarded: (step: () => void) => void,
  ) {}

  get id(): NodeId {
    return this.link.peer;
  }

  get isCongested(): boolean {
    return this.link.congested || this.unflushedBytes > LINK_LIMITS.congestedBytes;
  }

  send(message: Message): void {
    this.sendEncoded(encodeMessage(message));
  }

  /** Sends once all that the message could reveal is flushed. Messages keep their order. */
  sendEncoded(bytes: Uint8Array): void {
    this.unflushedBytes += bytes.length;
    this.commit.afterFlush(() => {
      this.unflushedBytes -= bytes.length;
      this.link.send(bytes);
      this.runWaiting();
    });
  }

  /** Runs a task when there is room to send. A task that is already waiting runs only once. */
  whenClear(task: () => void): void {
    this.waiting.add(task);
    this.runWaiting();
  }

  runWaiting(): void {
    for (const task of this.waiting) {
      if (this.isCongested) return;
      this.waiting.delete(task);
      this.guarded(task);
    }
  }

  /** Lets the peer send messages as large as packs, or holds it to small ones again. */
  setTrusted(isTrusted: boolean): void {
    this.link.restrict(isTrusted ? undefined : LOBBY_MESSAGE_BYTES_MAX);
  }

  cancelWaiting(): void {
    this.waiting.clear();
  }

  close(): void {
    this.cancelWaiting();
    this.link.close();
  }
}
