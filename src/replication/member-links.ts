import type { Membership } from '../governance/membership.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Peer } from './peer.js';

/** Long enough for a node that is out to fetch the decision that says so. */
const FAREWELL_MS = 5000;

export interface MemberLinkEvents {
  opened(peer: Peer): void;
  closed(peer: Peer): void;
  hangUp(peer: Peer): void;
}

export interface MemberLinksOptions {
  readonly self: NodeId;
  readonly membership: () => Membership;
  readonly clock: Clock;
}

interface Trust {
  /** The federation in which we have told the peer that it is a fellow member. */
  given: Hash | undefined;
  received: Hash | undefined;
  /** Once set, the link never carries content again. */
  farewell: Timer | undefined;
}

/** The links whose ends take each other for members of one federation. Only they carry content. */
export class MemberLinks {
  private readonly trusts = new Map<Peer, Trust>();
  private readonly open = new Set<Peer>();

  constructor(
    private readonly options: MemberLinksOptions,
    private readonly events: MemberLinkEvents,
  ) {}

  get peers(): ReadonlySet<Peer> {
    return this.open;
  }

  nodes(): NodeId[] {
    return [...new Set(Array.from(this.open, (peer) => peer.id))];
  }

  add(peer: Peer): void {
    this.trusts.set(peer, { given: undefined, received: undefined, farewell: undefined });
    this.reviewLink(peer);
  }

  remove(peer: Peer): void {
    this.trusts.get(peer)?.farewell?.cancel();
    this.trusts.delete(peer);
    this.close(peer);
  }

  receiveTrust(peer: Peer, federation: Hash): void {
    const trust = this.trusts.get(peer);
    if (trust !== undefined && !this.open.has(peer)) trust.received = federation;
    this.reviewLink(peer);
  }

  /** Whether to take a member's message. One that was sent before a removal is merely late. */
  accepts(peer: Peer): boolean {
    if (this.open.has(peer)) return true;
    if (this.trusts.get(peer)?.farewell !== undefined) return false;
    throw new DecodeError('it is not from a member');
  }

  review(): void {
    for (const peer of this.trusts.keys()) this.reviewLink(peer);
  }

  private reviewLink(peer: Peer): void {
    const trust = this.trusts.get(peer);
    if (trust === undefined || trust.farewell !== undefined) return;
    const membership = this.options.membership();
    const areFellows = membership.has(peer.id) && membership.has(this.options.self);
    const federation = areFellows ? (membership.federation ?? undefined) : undefined;
    const isRevoked = trust.given !== undefined && trust.given !== federation;
    if (isRevoked || membership.former(peer.id) !== undefined) {
      trust.farewell = this.options.clock.after(FAREWELL_MS, () => this.events.hangUp(peer));
      this.close(peer);
      return;
    }
    if (federation === undefined) return;
    if (trust.given === undefined) {
      trust.given = federation;
      peer.setTrusted(true);
      peer.send({ type: 'trust', federation });
    }
    if (trust.received !== federation || this.open.has(peer)) return;
    this.open.add(peer);
    this.events.opened(peer);
  }

  private close(peer: Peer): void {
    peer.cancelWaiting();
    if (this.open.delete(peer)) this.events.closed(peer);
  }
}
