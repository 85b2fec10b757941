import type { InviteProof } from '../governance/acts.js';
import { isInviteFor } from '../governance/execution.js';
import { secondsOf } from '../governance/fields.js';
import type { Hash } from '../ledger/hash.js';
import { Identity, type NodeId } from '../ledger/identity.js';
import { ADDRESSES_PER_NODE_MAX, INVITES_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Context } from './context.js';
import type { Council } from './council.js';
import { encodeInvite, INVITE_SECRET_BYTES } from './invite-token.js';
import type { Answer } from './lobby-messages.js';
import type { Records } from './records.js';

const INVITES = 'invites';

interface Issued {
  readonly key: NodeId;
  readonly expiresAt: number;
  /** The log forgets old invites, so their issuer remembers too. */
  readonly usedBy: NodeId | null;
}

/** The invites that this node has issued. It judges their expiry; the log lets each be used once. */
export class Invites {
  private issued: readonly Issued[];

  constructor(
    private readonly context: Context,
    private readonly federation: Hash,
    private readonly records: Records,
    private readonly council: Council,
  ) {
    this.issued = (records.get(INVITES) ?? []) as Issued[];
  }

  issue(
    addresses: readonly string[],
    lifetimeSeconds: number,
  ): { token: string; expiresAt: number } {
    const { identity, clock, random } = this.context;
    const now = secondsOf(clock.now());
    const kept = [...this.issued];
    if (kept.length >= INVITES_MAX) {
      const dead = kept.findIndex(({ expiresAt, usedBy }) => expiresAt <= now || usedBy !== null);
      if (dead < 0)
        throw new Refusal('invalid_argument', `${INVITES_MAX} invites are open already`);
      kept.splice(dead, 1);
    }
    const secret = random.bytes(INVITE_SECRET_BYTES);
    const expiresAt = now + lifetimeSeconds;
    this.save([...kept, { key: new Identity(secret).id, expiresAt, usedBy: null }]);
    const destination = { federation: this.federation, issuer: identity.id };
    const carried = addresses.slice(0, ADDRESSES_PER_NODE_MAX);
    return { token: encodeInvite({ ...destination, secret, addresses: carried }), expiresAt };
  }

  /** `undefined` if the invite is not one of this node's. */
  judge(node: NodeId, proof: InviteProof): Answer | undefined {
    const { identity, clock } = this.context;
    const issued = this.issued.find(({ key }) => key === proof.key);
    if (issued === undefined || !isInviteFor(this.federation, node, proof)) return undefined;
    if (issued.usedBy !== null) return issued.usedBy === node ? 'approval' : 'invite-used';
    if (issued.expiresAt <= secondsOf(clock.now())) return 'invite-expired';
    return this.council.membership.isVoter(identity.id) ? 'invite-accepted' : 'invite-void';
  }

  noteSpent(): void {
    if (this.issued.length === 0) return;
    const spent = new Map(this.council.charter.spentInvites.map(({ key, node }) => [key, node]));
    this.save(this.issued.map((at) => ({ ...at, usedBy: at.usedBy ?? spent.get(at.key) ?? null })));
  }

  private save(issued: readonly Issued[]): void {
    this.issued = issued;
    this.records.set(INVITES, issued);
  }
}
