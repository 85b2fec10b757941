import type { Link, LinkFault } from '../../transport/network.js';
import { DecodeError } from '../ledger/bytes.js';
import type { NodeId } from '../ledger/identity.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { STRANGERS_MAX } from '../runtime/limits.js';
import { type Log, messageOf } from '../runtime/log.js';
import type { Notices } from '../runtime/notices.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Drops } from './drops.js';
import { decodeMessage, encodeMessage, type Message, PROTOCOL_VERSION } from './messages.js';
import { Peer } from './peer.js';

const HELLO_TIMEOUT_MS = 30_000;
/** Two nodes that dial each other at once have two links for a moment. */
const LINKS_PER_NODE_MAX = 3;

export interface LinkEvents {
  /** Both sides have said hello. The peer may be anyone. */
  opened(peer: Peer): void;
  message(peer: Peer, message: Message): void;
  closed(peer: Peer): void;
  /** A link has gone, whether or not it was ever opened. */
  lost(node: NodeId): void;
  strangerArrived(): void;
}

interface LinksOptions {
  readonly self: NodeId;
  readonly wantsLinkTo: (node: NodeId) => boolean;
  readonly commit: GroupCommit;
  readonly drops: Drops;
  readonly notices: Notices;
  readonly clock: Clock;
  readonly log: Log;
}

/** Greets each new link, keeps one to each node, and stands between peers and the node. */
export class Links {
  /** Those that have yet to say hello, with their deadlines. */
  private readonly greeting = new Map<Peer, Timer>();
  private readonly open = new Set<Peer>();
  private isStopped = false;

  constructor(
    private readonly options: LinksOptions,
    private readonly events: LinkEvents,
  ) {}

  has(node: NodeId): boolean {
    return this.linksTo(node).length > 0;
  }

  adopt(link: Link): void {
    const { wantsLinkTo, commit, clock } = this.options;
    const peer: Peer = new Peer(link, commit, (step) => this.guarded(peer, step));
    link.listen({
      message: (bytes) => this.guarded(peer, () => this.receive(peer, bytes)),
      drained: () => peer.runWaiting(),
      closed: (fault) => this.drop(peer, fault),
    });
    if (this.isStopped) {
      link.close();
      return;
    }
    peer.setTrusted(false);
    this.keepNewest(peer.id, LINKS_PER_NODE_MAX - 1);
    const deadline = clock.after(HELLO_TIMEOUT_MS, () => this.drop(peer));
    this.greeting.set(peer, deadline);
    link.send(encodeMessage({ type: 'hello', version: PROTOCOL_VERSION }));
    if (wantsLinkTo(peer.id)) return;
    this.limitStrangers();
    this.events.strangerArrived();
  }

  stop(): void {
    this.isStopped = true;
    for (const peer of [...this.greeting.keys(), ...this.open]) this.drop(peer);
  }

  private receive(peer: Peer, bytes: Uint8Array): void {
    const message = decodeMessage(bytes);
    if (this.open.has(peer)) this.events.message(peer, message);
    else if (this.greeting.has(peer)) this.greet(peer, message);
  }

  private greet(peer: Peer, message: Message): void {
    if (message.type !== 'hello' || message.version !== PROTOCOL_VERSION) {
      this.options.notices.warn({ peer: peer.id }, whyNotLinked(message));
      this.drop(peer);
      return;
    }
    this.greeting.get(peer)?.cancel();
    this.greeting.delete(peer);
    this.open.add(peer);
    this.events.opened(peer);
    // Only one side chooses, or each could close the link that the other kept.
    if (this.options.self < peer.id) {
      for (const other of this.open) if (other.id === peer.id && other !== peer) this.drop(other);
    }
  }

  private keepNewest(node: NodeId, count: number): void {
    for (const peer of this.linksTo(node).slice(0, -count)) this.drop(peer);
  }

  /** The oldest goes, so that idle strangers cannot keep a newcomer out. */
  private limitStrangers(): void {
    const all = [...this.open, ...this.greeting.keys()];
    const strangers = all.filter((peer) => !this.options.wantsLinkTo(peer.id));
    for (const peer of strangers.slice(0, -STRANGERS_MAX)) this.drop(peer);
  }

  private linksTo(node: NodeId): Peer[] {
    return [...this.open, ...this.greeting.keys()].filter((peer) => peer.id === node);
  }

  drop(peer: Peer, fault?: LinkFault): void {
    if (fault === 'oversized') this.options.drops.count(peer.id, fault, 'it is over the limit');
    if (fault === 'truncated') this.options.drops.count(peer.id, 'malformed', 'it is cut short');
    peer.close();
    this.greeting.get(peer)?.cancel();
    const wasGreeting = this.greeting.delete(peer);
    const wasOpen = this.open.delete(peer);
    if (wasOpen) this.events.closed(peer);
    if (wasOpen || wasGreeting) this.events.lost(peer.id);
  }

  /** Whatever goes wrong while serving a peer costs that link, and never the node. */
  private guarded(peer: Peer, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (error instanceof DecodeError)
        this.options.drops.count(peer.id, 'malformed', error.message);
      else this.options.log.error({ peer: peer.id }, `cannot serve a peer: ${messageOf(error)}`);
      this.drop(peer);
    }
  }
}

function whyNotLinked(first: Message): string {
  if (first.type !== 'hello') return 'a peer did not say hello';
  return `a peer speaks protocol ${first.version}, and this node ${PROTOCOL_VERSION}`;
}
