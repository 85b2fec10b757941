import type { InviteProof } from '../governance/acts.js';
import type { Founding } from '../governance/founding.js';
import type { NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import { Allowance } from '../runtime/allowance.js';
import { Coalescer } from '../runtime/clock.js';
import { MEMBERS_WITH_GUESTS_MAX } from '../runtime/limits.js';
import type { Context } from './context.js';
import type { Council } from './council.js';
import { Hearsay, KNOCK_REPEAT_MS } from './hearsay.js';
import type { Invites } from './invites.js';
import type { Visitor } from './lobby.js';
import { type Answer, type Card, tell } from './lobby-messages.js';

/** How fast an open federation grows. Each voter counts every guest, whoever let it in. */
const GUEST_RATE = { amount: 12, perMs: 60_000 };

/** A node that asks to join. */
export interface Knock {
  readonly node: NodeId;
  readonly name: string;
  /** An invite that this node issued and still honours. */
  readonly invite: InviteProof | null;
}

interface Caller {
  card: Card;
  answer: Answer | undefined;
  /** The members that have been told of it in this round. */
  told: WeakSet<Peer>;
}

/** Answers the nodes that ask this member to let them in. */
export class Door {
  readonly hearsay: Hearsay;
  private callers = new Map<Peer, Caller>();
  /** The serial of the card that each link was last welcomed for, in this round. */
  private welcomed = new WeakMap<Peer, number>();
  private readonly guests: Allowance;
  private readonly repeat: Coalescer;
  private readonly nextGuest: Coalescer;

  constructor(
    private readonly context: Context,
    private readonly founding: Founding,
    private readonly council: Council,
    private readonly invites: Invites,
  ) {
    const { clock, attend } = context;
    this.hearsay = new Hearsay(context, council);
    this.guests = new Allowance(clock);
    this.nextGuest = new Coalescer(clock, 0, attend);
    this.repeat = new Coalescer(clock, KNOCK_REPEAT_MS, () => {
      for (const caller of this.callers.values()) caller.told = new WeakSet();
      this.welcomed = new WeakMap();
      attend();
    });
  }

  get mayAddGuest(): boolean {
    return this.guests.delayMs(GUEST_RATE, 1) === 0;
  }

  /** The debt is bounded, so that replaying a long log does not shut the door for hours. */
  noteGuest(): void {
    if (this.guests.delayMs(GUEST_RATE) < GUEST_RATE.perMs) this.guests.spend(1, GUEST_RATE);
  }

  /** Those at this door first, and then those that other members have told of. */
  knocks(): Knock[] {
    const knocks = new Map<NodeId, Knock>();
    for (const { card, answer } of this.callers.values()) {
      const { node, name } = card;
      knocks.set(node, { node, name, invite: answer === 'invite-accepted' ? card.invite : null });
    }
    for (const knock of this.hearsay.knocks()) {
      if (!knocks.has(knock.node)) knocks.set(knock.node, { ...knock, invite: null });
    }
    return [...knocks.values()].filter(({ node }) => !this.council.membership.has(node));
  }

  /** Those at this door that only an operator can let in. */
  awaitingApproval(): Card[] {
    const callers = [...this.callers.values()];
    return callers.flatMap(({ card, answer }) =>
      answer === 'pace' || answer === 'invite-accepted' ? [] : card,
    );
  }

  attend(visitors: readonly Visitor[]): void {
    const { membership } = this.council;
    const before = this.callers;
    this.callers = new Map();
    for (const { peer, card } of visitors) {
      if (card.asks !== this.founding.id) continue;
      if (membership.has(peer.id) || membership.former(peer.id) !== undefined)
        this.welcome(peer, card);
      if (membership.has(peer.id)) continue;
      const caller = before.get(peer) ?? { card, answer: undefined, told: new WeakSet() };
      caller.card = card;
      this.callers.set(peer, caller);
      this.answer(peer, caller);
    }
    this.passOn();
    if (this.callers.size > 0) this.repeat.request();
    const delayMs = this.guests.delayMs(GUEST_RATE, 1);
    if (delayMs > 0 && this.knocks().length > 0) this.nextGuest.request(delayMs);
  }

  stop(): void {
    this.repeat.cancel();
    this.nextGuest.cancel();
  }

  /** A node drops a welcome that comes while it has lost sight of its host, so one is not enough. */
  private welcome(peer: Peer, { federation, serial }: Card): void {
    if (federation === this.founding.id) return;
    this.repeat.request();
    if (this.welcomed.get(peer) === serial || peer.isCongested) return;
    this.welcomed.set(peer, serial);
    tell(peer, { type: 'welcome', founding: this.founding.certificate });
  }

  private answer(peer: Peer, caller: Caller): void {
    const answer = this.answerTo(caller.card);
    if (answer === caller.answer || peer.isCongested) return;
    caller.answer = answer;
    tell(peer, { type: 'answer', answer });
  }

  private answerTo({ node, invite }: Card): Answer {
    const { charter, membership } = this.council;
    const verdict = invite === null ? undefined : this.invites.judge(node, invite);
    const isOpen = charter.policy.mode === 'open' && membership.former(node) === undefined;
    if (isOpen && verdict !== 'invite-accepted') {
      return membership.size < MEMBERS_WITH_GUESTS_MAX ? 'pace' : 'full';
    }
    return verdict ?? (invite === null ? 'approval' : 'invite-void');
  }

  private passOn(): void {
    if (this.callers.size === 0) return;
    const via = this.context.identity.id;
    const audience = this.hearsay.audienceOf(via);
    for (const { card, told } of this.callers.values()) {
      for (const peer of audience.filter((member) => !told.has(member))) {
        told.add(peer);
        tell(peer, { type: 'knock', node: card.node, name: card.name, via, hops: 0 });
      }
    }
  }
}
