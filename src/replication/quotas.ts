import { presentKeyOf } from '../governance/charter.js';
import type { Membership } from '../governance/membership.js';
import { type Block, weightOfBlocks } from '../ledger/block.js';
import type { NodeId } from '../ledger/identity.js';
import { Allowance, type Rate } from '../runtime/allowance.js';
import type { Clock } from '../runtime/clock.js';

const MINUTE_MS = 60_000;

/**
 * Paces how fast blocks are taken from each member. It never refuses one for good, and it paces a
 * link and not a signer, so a member that has built on a flooder's blocks is not held up by them.
 */
export class Quotas {
  private readonly accounts = new Map<NodeId, { rate: Rate; allowance: Allowance }>();

  constructor(
    private readonly membership: () => Membership,
    private readonly clock: Clock,
  ) {}

  delayMs(source: NodeId): number {
    const account = this.accounts.get(source);
    return account?.allowance.delayMs(account.rate) ?? 0;
  }

  charge(source: NodeId, blocks: readonly Block[]): void {
    const owed = blocks.filter(({ node }) => this.answersFor(source, node));
    this.spend(source, weightOfBlocks(owed));
  }

  /** For bytes that travel outside the blocks of their `signer`. */
  chargeBytes(source: NodeId, signer: NodeId, bytes: number): void {
    if (this.answersFor(source, signer)) this.spend(source, bytes);
  }

  /** A member whose quota has changed starts afresh. One whose key has changed does not. */
  review(): void {
    const membership = this.membership();
    for (const [node, account] of [...this.accounts]) {
      const holder = membership.charter ? presentKeyOf(membership.charter, node) : node;
      this.accounts.delete(node);
      if (membership.quotaOf(holder) === account.rate.amount) this.accounts.set(holder, account);
    }
  }

  /**
   * A voter answers for its own blocks. A replica answers for all but the voters', or it could
   * write under spare keys.
   */
  private answersFor(source: NodeId, signer: NodeId): boolean {
    const membership = this.membership();
    return signer === source || !(membership.isVoter(source) || membership.isVoter(signer));
  }

  private spend(source: NodeId, cost: number): void {
    const amount = this.membership().quotaOf(source);
    if (amount === null) return;
    const account = this.accounts.get(source) ?? {
      rate: { amount, perMs: MINUTE_MS },
      allowance: new Allowance(this.clock),
    };
    account.allowance.spend(cost, account.rate);
    this.accounts.set(source, account);
  }
}
