import type { Network } from '../../transport/network.js';
import type { Membership } from '../governance/membership.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { Identity, NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Notices } from '../runtime/notices.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { AddressBook } from './address-book.js';
import { type BlobMessage, isBlobMessage } from './blob-messages.js';
import { BlockSync } from './block-sync.js';
import type { Grab } from './bulletin.js';
import { Dialer } from './dialer.js';
import { Drops } from './drops.js';
import { Gossip } from './gossip.js';
import { Leases } from './leases.js';
import { type LinkEvents, Links } from './links.js';
import { type MemberLinkEvents, MemberLinks } from './member-links.js';
import type { Message } from './messages.js';
import type { Peer } from './peer.js';
import { Receipts } from './receipts.js';
import { Topology } from './topology.js';

type MemberMessage = Exclude<
  Message,
  BlobMessage | { type: 'hello' | 'lobby' | 'consensus' | 'trust' }
>;

/** What replication asks and tells the governance plane, which deals with strangers too. */
export interface Governance {
  readonly membership: Membership;
  wantsLinkTo(node: NodeId): boolean;
  linkOpened(peer: Peer): void;
  linkClosed(peer: Peer): void;
  receive(peer: Peer, type: 'lobby' | 'consensus', text: string): void;
  /** Told when a named address has answered, or a link between members has opened. */
  attend(): void;
}

/** What replication tells the blob plane, of links between members. */
export interface BlobLinks {
  add(peer: Peer): void;
  remove(peer: Peer): void;
  receive(peer: Peer, message: BlobMessage): void;
}

export interface ReplicatorOptions {
  readonly identity: Identity;
  /** The label that other members show for this node. */
  readonly name: string;
  readonly ledger: Ledger;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly book: AddressBook;
  readonly governance: () => Governance;
  readonly blobs: () => BlobLinks;
  readonly network: Network;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
  readonly notices: Notices;
  /** Appends and applies screened blocks. */
  readonly accept: (pack: Pack) => void;
  /** The grabs that this node's sessions hold. */
  readonly grabs: () => readonly Grab[];
  /** Told of each subject that another node may have grabbed or released. */
  readonly leaseChanged: (subject: Hash) => void;
}

/** Wires together all that a node does with other nodes. */
export class Replicator {
  readonly drops: Drops;
  readonly topology: Topology;
  readonly members: MemberLinks;
  readonly dialer: Dialer;
  readonly blocks: BlockSync;
  readonly leases: Leases;
  readonly gossip: Gossip;
  readonly receipts: Receipts;
  private readonly links: Links;

  constructor(private readonly options: ReplicatorOptions) {
    const { identity, name, ledger, book, governance, network, clock, log } = options;
    const membership = (): Membership => governance().membership;
    const wantsLinkTo = (node: NodeId): boolean => governance().wantsLinkTo(node);
    const topology = (this.topology = new Topology(identity.id));
    const drops = (this.drops = new Drops(log));
    const shared = { ...options, self: identity.id, membership, wantsLinkTo, drops };

    this.links = new Links(shared, this.linkEvents());
    this.members = new MemberLinks(shared, this.memberEvents());
    this.receipts = new Receipts(ledger, this.members, clock, (node) =>
      membership().isHeirOf(identity.id, node),
    );
    this.leases = new Leases(topology, clock, options.leaseChanged);
    this.dialer = new Dialer({
      ...shared,
      links: this.links,
      answered: () => governance().attend(),
    });
    this.blocks = new BlockSync({
      ...shared,
      isLinked: (from, to) => topology.isLinked(from, to),
      grown: () => this.gossip.noteProgress(),
    });
    this.gossip = new Gossip({
      ...{ ...shared, links: this.members, topology, leases: this.leases },
      addresses: () => network.addresses(),
      profile: () => ({ name, slot: membership().slot, blocks: ledger.blockCount }),
      learnt: (node, addresses) => {
        if (book.learn(node, addresses)) this.dialer.hurry(node);
      },
    });
  }

  async start(): Promise<void> {
    await this.options.network.start((link) => this.links.adopt(link));
    this.dialer.start();
  }

  /** Call it in the step that applies a decision, so that no more passes to or from one who is out. */
  membershipChanged(): void {
    const { book, governance } = this.options;
    const { membership } = governance();
    for (const { node, successor } of membership.charter?.former ?? []) {
      if (successor !== null) book.succeed(node, successor);
    }
    book.makeRoom((node) => membership.has(node));
    this.members.review();
    this.blocks.membershipChanged();
    this.gossip.membershipChanged();
    this.dialer.review();
  }

  async stop(): Promise<void> {
    // Closing links sets timers in the parts that follow it.
    const { dialer, links, blocks, gossip, leases, receipts } = this;
    for (const part of [dialer, links, blocks, gossip, leases, receipts]) part.stop();
    await this.options.network.stop();
  }

  private linkEvents(): LinkEvents {
    const { governance } = this.options;
    return {
      opened: (peer) => {
        governance().linkOpened(peer);
        this.members.add(peer);
      },
      message: (peer, message) => this.receive(peer, message),
      closed: (peer) => {
        this.members.remove(peer);
        governance().linkClosed(peer);
      },
      lost: (node) => this.dialer.linkLost(node),
      strangerArrived: () => this.dialer.hurryUnpinned(),
    };
  }

  private memberEvents(): MemberLinkEvents {
    const { governance, blobs, log } = this.options;
    const linksTo = (node: NodeId): number =>
      [...this.members.peers].filter((peer) => peer.id === node).length;
    return {
      opened: (peer) => {
        if (linksTo(peer.id) === 1) log.info({ peer: peer.id }, 'peer connected');
        this.blocks.add(peer);
        this.gossip.add(peer);
        blobs().add(peer);
        governance().attend();
      },
      closed: (peer) => {
        if (linksTo(peer.id) === 0) log.info({ peer: peer.id }, 'peer disconnected');
        this.blocks.remove(peer);
        blobs().remove(peer);
        this.gossip.linksChanged();
      },
      hangUp: (peer) => this.links.drop(peer),
    };
  }

  private receive(peer: Peer, message: Message): void {
    if (message.type === 'hello') throw new DecodeError('a stray hello');
    if ('text' in message) {
      this.options.governance().receive(peer, message.type, message.text);
    } else if (message.type === 'trust') {
      this.members.receiveTrust(peer, message.federation);
    } else if (this.members.accepts(peer)) {
      if (isBlobMessage(message)) this.options.blobs().receive(peer, message);
      else this.receiveFromMember(peer, message);
    }
  }

  private receiveFromMember(peer: Peer, message: MemberMessage): void {
    switch (message.type) {
      case 'bulletin':
        this.gossip.receive(peer, message.bulletin);
        return;
      case 'query':
      case 'receipt':
        this.receipts.receive(peer, message);
        return;
      case 'heads':
      case 'push':
      case 'pull':
      case 'probe':
      case 'page':
        this.blocks.receive(peer, message);
    }
  }
}
