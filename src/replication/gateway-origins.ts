import { gatewayOriginOf } from '../../transport/address.js';
import type { Membership } from '../governance/membership.js';
import type { NodeId } from '../ledger/identity.js';
import type { PresenceNews } from './bulletin.js';
import type { Topology } from './topology.js';

/** Where web apps are served: at each address that leads to a gateway's `/federation`. */
export class GatewayOrigins {
  private readonly byNews = new WeakMap<PresenceNews, readonly string[]>();

  constructor(
    private readonly topology: Topology,
    private readonly membership: () => Membership,
    private readonly addresses: () => readonly string[],
  ) {}

  own(): string[] {
    return originsOf(this.addresses());
  }

  /** From their bulletins, which they signed. The address book also holds hearsay. */
  ofVoters(): string[] {
    const membership = this.membership();
    return this.topology
      .bulletins()
      .flatMap(({ node }) => (membership.isVoter(node) ? this.of(node) : []));
  }

  of(node: NodeId): readonly string[] {
    const news = this.topology.presenceOf(node)?.news;
    if (news === undefined) return [];
    const origins = this.byNews.get(news) ?? originsOf(news.addresses);
    this.byNews.set(news, origins);
    return origins;
  }
}

function originsOf(addresses: readonly string[]): string[] {
  return addresses.flatMap((address) => gatewayOriginOf(address) ?? []);
}
