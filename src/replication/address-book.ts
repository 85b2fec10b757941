import type { Acquaintances } from '../governance/named-membership.js';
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
export class AddressBook implements Acquaintances {
  private named: readonly NamedPeer[];
  private readonly learnt = new Map<NodeId, readonly string[]>();

  constructor(private readonly settings: Settings) {
    this.named = (settings.get(NAMED) ?? []) as NamedPeer[];
    for (const node of (settings.get(KNOWN) ?? []) as NodeId[]) {
      this.learnt.set(node, settings.get(ADDRESSES + node) as string[]);
    }
  }

  get namesAnyone(): boolean {
    return this.named.length > 0;
  }

  get knownCount(): number {
    return this.learnt.size;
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
    return [...new Set([...this.named.flatMap((peer) => peer.node ?? []), ...this.learnt.keys()])];
  }

  namedAddressesOf(node: NodeId): string[] {
    return this.named.flatMap((peer) => (peer.node === node ? (peer.address ?? []) : []));
  }

  addressesOf(node: NodeId): string[] {
    return [...new Set([...this.namedAddressesOf(node), ...(this.learnt.get(node) ?? [])])];
  }

  private save(named: readonly NamedPeer[]): void {
    this.named = named;
    this.settings.set(NAMED, named);
  }
}
