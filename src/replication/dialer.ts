import { DialError, type Link, type Network } from '../../transport/network.js';
import type { Membership } from '../governance/membership.js';
import type { NodeId } from '../ledger/identity.js';
import type { Clock } from '../runtime/clock.js';
import { type Log, messageOf } from '../runtime/log.js';
import type { Random } from '../runtime/random.js';
import type { AddressBook } from './address-book.js';
import type { Links } from './links.js';
import { Redial } from './redial.js';

/** A node dials this many besides voters and named peers; the rest it reaches through them. */
const LEARNT_NODES_DIALLED_MAX = 64;
/** Nodes started together miss each other at first, which is not worth a warning. */
const FAILURES_BEFORE_WARNING = 6;
/** A node that changes its key answers under the old one for a moment. */
const KEY_CHANGE_MS = 1000;

export interface DialerOptions {
  readonly network: Network;
  readonly book: AddressBook;
  readonly membership: () => Membership;
  readonly wantsLinkTo: (node: NodeId) => boolean;
  /** Told when a named address has answered, or has turned out to be this node's own. */
  readonly answered: () => void;
  readonly links: Links;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
}

/** Keeps a link to each node in the address book that is wanted. It dials nothing else. */
export class Dialer {
  private readonly byAddress = new Map<string, Redial>();
  private readonly byNode = new Map<NodeId, Redial>();
  /** For each named address, how its latest dials have failed. */
  private readonly failures = new Map<string, { reason: string; since: number; count: number }>();
  /** For each wanted node, the last other one that was found at an address of its. */
  private readonly standIns = new Map<NodeId, NodeId>();
  private failureTotal = 0;
  private isStarted = false;
  private isStopped = false;

  constructor(private readonly options: DialerOptions) {}

  get failedDials(): number {
    return this.failureTotal;
  }

  start(): void {
    const { book, clock, random } = this.options;
    for (const address of book.unpinned()) {
      const isSettled = (): boolean => !book.unpinned().includes(address);
      this.byAddress.set(address, new Redial(clock, random, isSettled, () => this.meet(address)));
    }
    this.hurryUnpinned();
    this.isStarted = true;
    this.review();
  }

  /** Starts dialling the nodes that are now wanted, and stops dialling the others. */
  review(): void {
    const { book, wantsLinkTo } = this.options;
    for (const [node, redial] of this.byNode) {
      if (wantsLinkTo(node)) continue;
      redial.stop();
      this.byNode.delete(node);
      this.standIns.delete(node);
    }
    for (const node of book.nodes()) if (!this.byNode.has(node)) this.hurry(node);
  }

  /** A stranger who has just dialled us may be one of those that we know only by address. */
  hurryUnpinned(): void {
    for (const redial of this.byAddress.values()) redial.hurry();
  }

  hurry(node: NodeId): void {
    this.redialOf(node)?.hurry();
  }

  linkLost(node: NodeId): void {
    this.redialOf(node)?.linkLost();
  }

  stop(): void {
    this.isStopped = true;
    for (const redial of [...this.byAddress.values(), ...this.byNode.values()]) redial.stop();
  }

  private redialOf(node: NodeId): Redial | undefined {
    const { book, membership, wantsLinkTo, links, clock, random } = this.options;
    if (!this.isStarted || this.isStopped || !wantsLinkTo(node)) return undefined;
    const isEssential = book.names(node) || membership().isVoter(node);
    const hasRoom = isEssential || this.byNode.size < LEARNT_NODES_DIALLED_MAX;
    if (!this.byNode.has(node) && hasRoom && book.addressesOf(node).length > 0) {
      const isLinked = (): boolean => links.has(node);
      this.byNode.set(node, new Redial(clock, random, isLinked, () => this.reach(node)));
    }
    return this.byNode.get(node);
  }

  /** Pins whoever is first met at a named address. */
  private async meet(address: string): Promise<void> {
    const link = await this.dial(address, undefined, true);
    if (typeof link === 'string') return;
    if (!this.isStopped) this.options.book.name({ address, node: link.peer });
    this.options.links.adopt(link);
    this.options.answered();
  }

  private async reach(node: NodeId): Promise<void> {
    const { book, links } = this.options;
    let taken: string | undefined;
    for (const address of book.addressesOf(node)) {
      if (this.isStopped || links.has(node)) return;
      const link = await this.dial(address, node, book.namedAddressesOf(node).includes(address));
      if (link === 'identity') taken ??= address;
      if (typeof link === 'string') continue;
      links.adopt(link);
      return;
    }
    if (taken !== undefined) await this.meetStandIn(node, taken);
  }

  /** It is a stranger, and gains no pin. But if it holds the node's next key, it can prove that. */
  private async meetStandIn(node: NodeId, address: string): Promise<void> {
    const { links } = this.options;
    const known = this.standIns.get(node);
    if (this.isStopped || (known !== undefined && links.has(known))) return;
    const link = await this.options.network.dial(address).catch(() => undefined);
    if (link === undefined) return;
    this.standIns.set(node, link.peer);
    links.adopt(link);
  }

  private async dial(
    address: string,
    expected: NodeId | undefined,
    isNamed: boolean,
  ): Promise<Link | DialError['reason']> {
    try {
      const link = await this.options.network.dial(address, expected);
      this.failures.delete(address);
      return link;
    } catch (error) {
      this.failureTotal++;
      if (isNamed && !this.isStopped) this.explain(address, expected, error);
      return reasonOf(error);
    }
  }

  private explain(address: string, expected: NodeId | undefined, error: unknown): void {
    const { book, clock, log } = this.options;
    const reason = reasonOf(error);
    const last = this.failures.get(address);
    const now = clock.elapsed();
    const failure = last?.reason === reason ? last : { reason, since: now, count: 0 };
    this.failures.set(address, failure);
    const isSettling = reason === 'identity' && now - failure.since < KEY_CHANGE_MS;
    const count = isSettling ? 0 : ++failure.count;

    if (reason === 'self' && expected === undefined) {
      // So that every node can be started with the same list of peers.
      book.disown(address);
      this.options.answered();
    } else if (reason !== 'unreachable' && count === 1) {
      const advice = `to accept another, start with --peer ${address}/p2p/<its peer id>`;
      log.warn({ pinned: expected }, `the node at ${address} is not the one pinned; ${advice}`);
    } else if (reason === 'unreachable' && count === FAILURES_BEFORE_WARNING) {
      log.warn({ cause: messageOf(error) }, `cannot reach ${address}; still trying`);
    }
  }
}

function reasonOf(error: unknown): DialError['reason'] {
  return error instanceof DialError ? error.reason : 'unreachable';
}
