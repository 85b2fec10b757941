import type { Network } from '../../transport/network.js';
import type { Membership } from '../governance/membership.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { AddressBook } from './address-book.js';
import { BlockSync } from './block-sync.js';
import { Dialer } from './dialer.js';
import { Drops } from './drops.js';
import { Gossip } from './gossip.js';
import { Leases } from './leases.js';
import { type LinkEvents, Links } from './links.js';
import type { Message } from './messages.js';
import type { Peer } from './peer.js';
import { Topology } from './topology.js';

export interface ReplicatorOptions {
  readonly identity: Identity;
  readonly ledger: Ledger;
  readonly commit: GroupCommit;
  readonly book: AddressBook;
  readonly membership: Membership;
  readonly network: Network;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
  /** Appends and applies screened blocks. */
  readonly accept: (pack: Pack) => void;
  /** The grabs that this node's sessions hold. */
  readonly grabs: () => ReadonlyMap<Hash, number>;
  /** Told of each subject that another node may have grabbed or released. */
  readonly leaseChanged: (subject: Hash) => void;
}

/** Wires together all that a node does with other nodes. */
export class Replicator {
  readonly drops: Drops;
  readonly links: Links;
  readonly dialer: Dialer;
  readonly blocks: BlockSync;
  readonly leases: Leases;
  readonly gossip: Gossip;

  constructor(private readonly options: ReplicatorOptions) {
    const { identity, book, network, clock, log } = options;
    const topology = new Topology(identity.id);
    const drops = (this.drops = new Drops(log));
    const links = (this.links = new Links({ ...options, self: identity.id, drops }, this.events()));
    const leases = (this.leases = new Leases(topology, clock, options.leaseChanged));
    this.dialer = new Dialer({ ...options, links });
    this.blocks = new BlockSync({
      ...options,
      drops,
      isLinked: (from, to) => topology.isLinked(from, to),
    });
    this.gossip = new Gossip({
      ...options,
      ...{ links, topology, leases, drops },
      addresses: () => network.addresses(),
      learnt: (node, addresses) => {
        if (book.learn(node, addresses)) this.dialer.hurry(node);
      },
    });
  }

  async start(): Promise<void> {
    await this.options.network.start((link) => this.links.adopt(link));
    this.dialer.start();
  }

  async stop(): Promise<void> {
    // Closing links sets timers in the parts that follow it.
    for (const part of [this.dialer, this.links, this.blocks, this.gossip, this.leases])
      part.stop();
    await this.options.network.stop();
  }

  private events(): LinkEvents {
    const { log } = this.options;
    return {
      opened: (peer) => {
        const isFirst = [...this.links.peers].every((at) => at === peer || at.id !== peer.id);
        if (isFirst) log.info({ peer: peer.id }, 'peer connected');
        this.blocks.add(peer);
        this.gossip.add(peer);
      },
      message: (peer, message) => this.receive(peer, message),
      closed: (peer) => {
        if (!this.links.has(peer.id)) log.info({ peer: peer.id }, 'peer disconnected');
        this.blocks.remove(peer);
        this.gossip.linksChanged();
      },
      lost: (node) => this.dialer.linkLost(node),
      refusedStranger: () => this.dialer.hurryUnpinned(),
    };
  }

  private receive(peer: Peer, message: Message): void {
    if (message.type === 'hello' || message.type === 'refusal') {
      throw new DecodeError(`a stray ${message.type}`);
    }
    if (message.type === 'bulletin') this.gossip.receive(peer, message.bulletin);
    else this.blocks.receive(peer, message);
  }
}
