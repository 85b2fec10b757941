import type { Membership } from '../governance/membership.js';
import type { Identity, NodeId } from '../ledger/identity.js';
import { Allowance } from '../runtime/allowance.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import {
  type Bulletin,
  type Grab,
  type GrabNews,
  isAuthentic,
  type News,
  type PresenceNews,
  type Profile,
  readBulletin,
  signBulletin,
} from './bulletin.js';
import type { Drops } from './drops.js';
import { LEASE_MS, type Leases } from './leases.js';
import type { MemberLinks } from './member-links.js';
import { encodeMessage } from './messages.js';
import type { Peer } from './peer.js';
import type { Topology } from './topology.js';

const PRESENCE_DELAY_MS = 10;
/** Progress is told less often in a large federation, so each node hears a bounded rate of it. */
const PROGRESS_DELAY_MS = 1000;
const PROGRESS_DELAY_MS_PER_MEMBER = 100;
const RENEWAL_INTERVAL_MS = LEASE_MS / 3;
/** Two processes under one key outbid each other's serials for ever, so this is slow. */
const OUTBID_DELAY_MS = 1000;
const GUEST_BULLETIN_RATE = { amount: 300, perMs: 30_000 };

export interface GossipOptions {
  readonly identity: Identity;
  readonly links: MemberLinks;
  readonly membership: () => Membership;
  readonly profile: () => Profile;
  readonly topology: Topology;
  readonly leases: Leases;
  readonly drops: Drops;
  readonly clock: Clock;
  readonly addresses: () => readonly string[];
  /** The grabs that this node's sessions hold. */
  readonly grabs: () => readonly Grab[];
  readonly learnt: (node: NodeId, addresses: readonly string[]) => void;
}

/** Floods this node's bulletins and relays the others': addresses, links and grabs. */
export class Gossip {
  private serial = 0;
  private readonly guestRates = new Map<NodeId, Allowance>();
  private readonly presence: Coalescer;
  private readonly outbid: Coalescer;
  private readonly renewal: Coalescer;
  private readonly progress: Coalescer;

  constructor(private readonly options: GossipOptions) {
    const { clock } = options;
    this.presence = new Coalescer(clock, PRESENCE_DELAY_MS, () => this.publishPresence());
    this.outbid = new Coalescer(clock, OUTBID_DELAY_MS, () => this.publishPresence());
    this.renewal = new Coalescer(clock, RENEWAL_INTERVAL_MS, () => this.renewGrabs());
    this.progress = new Coalescer(clock, PROGRESS_DELAY_MS, () => this.publishPresence());
  }

  add(peer: Peer): void {
    // Its own is among them: after a restart, that tells it which serial to beat.
    for (const { bytes } of this.options.topology.bulletins()) sendBulletin(peer, bytes);
    this.linksChanged();
  }

  linksChanged(): void {
    this.presence.request();
    this.survey();
  }

  membershipChanged(): void {
    const membership = this.options.membership();
    this.options.topology.keepOnly((node) => membership.has(node));
    for (const node of this.guestRates.keys())
      if (!membership.has(node)) this.guestRates.delete(node);
    this.survey();
    this.noteProgress();
  }

  noteProgress(): void {
    const { links, membership } = this.options;
    if (links.peers.size === 0) return;
    const delayMs = membership().size * PROGRESS_DELAY_MS_PER_MEMBER;
    this.progress.request(Math.max(PROGRESS_DELAY_MS, delayMs));
  }

  publishGrab(grab: Grab): void {
    this.publish({ kind: 'grabs', isComplete: false, grabs: [grab] });
    this.renewal.request();
  }

  receive(source: Peer, bytes: Uint8Array): void {
    const bulletin = readBulletin(bytes);
    const { node, serial, news } = bulletin;
    if (serial <= this.latestSerial(bulletin)) return;
    // Only members' are kept, so none is ever forgotten and then taken for news again.
    if (!this.options.membership().has(node)) return;
    if (!isAuthentic(bulletin)) {
      this.options.drops.count(source.id, 'forged', 'a bulletin is not what its node signed');
    } else if (node === this.options.identity.id) {
      this.serial = serial;
      this.outbid.request();
    } else if (this.isTooMuchFrom(node)) {
      return;
    } else if (news.kind === 'presence') {
      this.receivePresence(source, { ...bulletin, news });
    } else {
      this.receiveGrabs(source, { ...bulletin, news });
    }
  }

  stop(): void {
    for (const timer of [this.presence, this.outbid, this.renewal, this.progress]) timer.cancel();
  }

  private latestSerial({ node, news }: Bulletin): number {
    const { identity, topology, leases } = this.options;
    if (node === identity.id) return this.serial;
    const serial =
      news.kind === 'presence' ? topology.presenceOf(node)?.serial : leases.serialOf(node);
    return serial ?? -1;
  }

  private receivePresence(source: Peer, bulletin: Bulletin<PresenceNews>): void {
    const { topology, learnt } = this.options;
    const before = topology.presenceOf(bulletin.node)?.news;
    topology.record(bulletin);
    this.relay(source, bulletin);
    learnt(bulletin.node, bulletin.news.addresses);
    this.survey();

    if (source.id === bulletin.node) this.resendMissed(source, before, bulletin.news);
  }

  /**
   * We relayed nothing from the nodes that a neighbour was linked to, and it dropped what came from
   * those whose admission it had yet to apply.
   */
  private resendMissed(peer: Peer, before: PresenceNews | undefined, now: PresenceNews): void {
    const { topology, membership } = this.options;
    const { slot = 0, links = [] } = before ?? {};
    const recent = now.slot > slot ? (membership().charter?.members ?? []) : [];
    const unknown = recent.flatMap(({ node, stamp }) => (stamp > slot ? node : []));
    for (const node of new Set([...links, ...unknown])) {
      const isHeard = node === peer.id || topology.isLinked(peer.id, node);
      const missed = isHeard || peer.isCongested ? undefined : topology.presenceOf(node);
      if (missed !== undefined) sendBulletin(peer, missed.bytes);
    }
  }

  /** Each bulletin costs every member a signature check, and anyone can be a guest. */
  private isTooMuchFrom(node: NodeId): boolean {
    const { membership, clock } = this.options;
    if (membership().member(node)?.isGuest !== true) return false;
    const allowance = this.guestRates.get(node) ?? new Allowance(clock);
    this.guestRates.set(node, allowance);
    if (allowance.delayMs(GUEST_BULLETIN_RATE, 1) > 0) return true;
    allowance.spend(1, GUEST_BULLETIN_RATE);
    return false;
  }

  private receiveGrabs(source: Peer, bulletin: Bulletin<GrabNews>): void {
    if (this.options.leases.record(bulletin)) this.relay(source, bulletin);
  }

  private relay(source: Peer, { node, bytes }: Bulletin): void {
    const { links, topology } = this.options;
    for (const peer of links.peers) {
      const hasIt = peer.id === source.id || peer.id === node || topology.isLinked(peer.id, node);
      if (!hasIt) sendBulletin(peer, bytes);
    }
  }

  private survey(): void {
    const { links, topology, leases } = this.options;
    const { gained, lost } = topology.survey(links.nodes());
    for (const node of lost) leases.forget(node);
    for (const node of gained) leases.reconsider(node);
    if (gained.length > 0 && this.options.grabs().length > 0) this.renewGrabs();
  }

  private publishPresence(): void {
    const { addresses, links, profile } = this.options;
    this.progress.cancel();
    this.publish({ kind: 'presence', addresses: addresses(), links: links.nodes(), ...profile() });
  }

  /** It follows the last release too, which mends any that a node missed. */
  private renewGrabs(): void {
    const grabs = this.options.grabs();
    this.publish({ kind: 'grabs', isComplete: true, grabs });
    if (grabs.length > 0) this.renewal.request();
  }

  private publish(news: News): void {
    const { identity, links, clock } = this.options;
    if (links.peers.size === 0) return;
    // Microseconds, so that no rate of bulletins outruns the clock that the next run starts from.
    this.serial = Math.max(this.serial + 1, Math.floor(clock.now()) * 1000);
    const bytes = signBulletin(identity, this.serial, news);
    for (const peer of links.peers) sendBulletin(peer, bytes);
  }
}

function sendBulletin(peer: Peer, bulletin: Uint8Array): void {
  peer.sendEncoded(encodeMessage({ type: 'bulletin', bulletin }));
}
