import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Context } from './context.js';
import { HeldInvitation } from './held-invitation.js';
import { type Invitation, invitationFor, type Invite } from './invite-token.js';
import type { Lobby } from './lobby.js';
import { type Answer, type Card, CARDS_MAX } from './lobby-messages.js';
import type { Affiliation } from './records.js';
import { type Lead, search, type Search } from './search.js';
import type { Seat } from './seat.js';

export interface SeekerOptions {
  readonly invite: Invite | undefined;
  /** Whether this run was given any `--peer`. */
  readonly namesPeers: boolean;
  /** Whether the node has works that its operator has not agreed to publish. */
  readonly hasPrivateWorks: () => boolean;
}

/** The federation that a node asks to join, and the member through which it found it. */
export interface Target {
  readonly federation: Hash;
  readonly host: NodeId;
}

/** Works out, from the cards in the lobby, whether this node is to join a federation or found one. */
export class Seeker {
  target: Target | undefined;
  /** `undefined` while the node is not free to look. */
  search: Search | undefined;
  answer: Answer | undefined;
  private readonly held: HeldInvitation;

  constructor(
    private readonly context: Context,
    private readonly options: SeekerOptions,
    private readonly lobby: Lobby,
    private readonly affiliation: Affiliation,
  ) {
    const { identity, settings, book } = context;
    const { invite, namesPeers } = options;
    this.held = new HeldInvitation(settings);
    if (invite !== undefined) this.held.take(invitationFor(identity.id, invite));
    else if (namesPeers) this.held.drop();
    const { issuer, addresses = [] } = this.invitation ?? {};
    if (issuer !== undefined) book.learn(issuer, addresses);
  }

  get invitation(): Invitation | undefined {
    return this.held.current;
  }

  /** Joining an open federation publishes a node's works, which takes its operator's word. */
  get isHeldBack(): boolean {
    const host = this.target && this.lobby.cards().get(this.target.host);
    return host?.mode === 'open' && this.options.hasPrivateWorks();
  }

  review(seat: Seat | undefined): void {
    const asked = this.target?.federation;
    const isFree = this.isFree(seat);
    this.reviewInvitation(seat, isFree);
    const lead = this.lead(seat, isFree);
    const own = lead.isMember ? lead.federation : null;
    const abandoned = this.affiliation.abandoned();
    const isAcceptable = (id: Hash): boolean => id !== own && !abandoned.includes(id);
    this.search = isFree ? search(lead, this.lobby.cards(), { isAcceptable, asked }) : undefined;
    this.target = this.choose();
    if (this.target?.federation !== asked) this.answer = undefined;
  }

  /** The part of this node's card that says what it is looking for. */
  cardFields(seat: Seat | undefined): Lead & Pick<Card, 'isSeeking' | 'asks' | 'invite'> {
    const lead = this.lead(seat, this.search !== undefined);
    const isSeeking = lead.names.length + lead.unanswered > 0;
    const asks = this.isHeldBack ? null : (this.target?.federation ?? null);
    return { ...lead, isSeeking, asks, invite: this.invitation?.proof ?? null };
  }

  private choose(): Target | undefined {
    const { book, replicator } = this.context;
    if (this.invitation)
      return { federation: this.invitation.federation, host: this.invitation.issuer };
    const host = this.search?.host;
    if (host === undefined || host.federation === null) return undefined;
    const isLinked = this.lobby.visitors().some(({ peer }) => peer.id === host.node);
    if (!isLinked && book.learn(host.node, host.addresses)) replicator.dialer.hurry(host.node);
    return { federation: host.federation, host: host.node };
  }

  private lead(seat: Seat | undefined, isFree: boolean): Lead {
    const { identity, book } = this.context;
    const membership = seat?.council.membership;
    // An old --peer must not lead this node after one that its federation has put out.
    const isFollowed = (node: NodeId): boolean =>
      node !== identity.id && membership?.former(node) === undefined;
    const named = this.invitation ? [this.invitation.issuer] : book.namedNodes().filter(isFollowed);
    return {
      node: identity.id,
      federation: seat?.founding.id ?? null,
      isMember: seat?.isMember ?? false,
      names: isFree ? named.slice(0, CARDS_MAX) : [],
      unanswered: isFree ? book.unpinned().length : 0,
    };
  }

  private isFree(seat: Seat | undefined): boolean {
    if (seat === undefined) return true;
    const self = this.context.identity.id;
    const { membership, charter } = seat.council;
    if (!seat.isMember)
      return membership.former(self) === undefined || this.invitation !== undefined;
    if (membership.size === 1) return true;
    if (seat.hasMet) return false;
    // A node can be admitted here in the moment that it joins elsewhere. It will never come.
    const cards = this.lobby.cards();
    const hasGoneElsewhere = (card: Card | undefined): boolean =>
      card !== undefined &&
      card.isMember &&
      !card.isSeeking &&
      card.federation !== seat.founding.id;
    return charter.members.every(({ node }) => node === self || hasGoneElsewhere(cards.get(node)));
  }

  private reviewInvitation(seat: Seat | undefined, isFree: boolean): void {
    if (this.invitation === undefined || seat === undefined) return;
    if (seat.founding.id === this.invitation.federation) {
      if (seat.isMember) this.held.finish();
    } else if (!isFree) {
      const advice = 'leave this one first, or run xudanu federation recover';
      this.context.log.warn({}, `--invite is ignored: it is for another federation; ${advice}`);
      this.held.drop();
    }
  }
}
