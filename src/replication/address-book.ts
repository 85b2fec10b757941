import type { NodeId } from '../ledger/identity.js';
import { KNOWN_NODES_MAX } from '../runtime/limits.js';
import type { Settings } from '../storage/settings.js';

const NAMED = 'named-peers';
const KNOWN = 'known-nodes';
const ADDRESSES = 'addresses/';

/** A `--peer`: an address, a node's id, or both. */
export interface NamedPeer {
  readonly address?: string | undefined;
  readonly node?: NodeId | undefined;
}

/** The peers that the operator has ever named, and the addresses that members gave of themselves. */
export class AddressBook {
  private named: readonly NamedPeer[];
  private readonly learnt = new Map<NodeId, readonly string[]>();

  constructor(private readonly settings: Settings) {
    this.named = (settings.get(NAMED) ?? []) as NamedPeer[];
    for (const node of (settings.get(KNOWN) ?? []) as NodeId[]) {
      this.learnt.set(node, (settings.get(ADDRESSES + node) ?? []) as string[]);
    }
  }

  names(node: NodeId): boolean {
    return this.named.some((peer) => peer.node === node);
  }

  /** An address keeps the identity pinned to it, unless this gives it another. */
  name({ address, node }: NamedPeer): void {
    const isSame = (peer: NamedPeer): boolean =>
      peer.address === address && (address !== undefined || peer.node === node);
    if (node === undefined && this.named.some(isSame)) return;
    this.save([...this.named.filter((peer) => !isSame(peer)), { address, node }]);
  }

  /** Forgets an address that turned out to be this node's own. */
  disown(address: string): void {
    this.save(this.named.filter((peer) => peer.address !== address));
  }

  forgetNamed(): void {
    this.save([]);
  }

  /** A node has changed its key: its pins, its addresses and its naming pass to the new one. */
  succeed(old: NodeId, successor: NodeId): void {
    for (const peer of this.named.filter(({ node }) => node === old)) {
      this.save(this.named.filter((other) => other !== peer));
      this.name({ ...peer, node: successor });
    }
    const addresses = this.learnt.get(old);
    if (addresses === undefined) return;
    this.forget(old);
    if (!this.learnt.has(successor)) this.learn(successor, addresses);
  }

  /** A former member's addresses are kept, in case it is let back in, until the room is needed. */
  makeRoom(isNeeded: (node: NodeId) => boolean): void {
    if (this.learnt.size < KNOWN_NODES_MAX) return;
    for (const node of this.learnt.keys()) if (!isNeeded(node)) this.forget(node);
  }

  /** Whether this was news. */
  learn(node: NodeId, addresses: readonly string[]): boolean {
    const known = this.learnt.get(node);
    if (known === undefined && this.learnt.size >= KNOWN_NODES_MAX) return false;
    if (known?.join(' ') === addresses.join(' ')) return false;
    this.learnt.set(node, addresses);
    this.settings.set(ADDRESSES + node, addresses);
    if (known === undefined) this.settings.set(KNOWN, [...this.learnt.keys()]);
    return true;
  }

  /** The named addresses at which nobody has been met yet. */
  unpinned(): string[] {
    return this.named.flatMap(({ address, node }) => (node === undefined ? (address ?? []) : []));
  }

  /** Every node that is named or heard of, the named ones first. */
  nodes(): NodeId[] {
    return [...new Set([...this.namedNodes(), ...this.learnt.keys()])];
  }

  namedNodes(): NodeId[] {
    return [...new Set(this.named.flatMap((peer) => peer.node ?? []))];
  }

  namedAddressesOf(node: NodeId): string[] {
    return this.named.flatMap((peer) => (peer.node === node ? (peer.address ?? []) : []));
  }

  addressesOf(node: NodeId): string[] {
    return [...new Set([...this.namedAddressesOf(node), ...(this.learnt.get(node) ?? [])])];
  }

  private forget(node: NodeId): void {
    this.learnt.delete(node);
    this.settings.delete(ADDRESSES + node);
    this.settings.set(KNOWN, [...this.learnt.keys()]);
  }

  private save(named: readonly NamedPeer[]): void {
    this.named = named;
    this.settings.set(NAMED, named);
  }
}
