import type { NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import type { Context } from './context.js';
import { type Card, CARDS_MAX, tell } from './lobby-messages.js';

/** Any node at the far end of a link, member or not. */
export interface Visitor {
  readonly peer: Peer;
  readonly card: Card;
}

interface Visit {
  card: Card | undefined;
  /** The cards that it has passed on. */
  readonly passed: Map<NodeId, Card>;
  /** The serial of each card that it has been sent. */
  readonly sent: Map<NodeId, number>;
}

/** Swaps cards with every linked node. */
export class Lobby {
  private readonly visits = new Map<Peer, Visit>();
  private own: Card | undefined;

  constructor(private readonly context: Context) {}

  add(peer: Peer): void {
    this.visits.set(peer, { card: undefined, passed: new Map(), sent: new Map() });
  }

  remove(peer: Peer): void {
    this.visits.delete(peer);
  }

  visitors(): Visitor[] {
    return [...this.visits].flatMap(([peer, { card }]) => (card ? { peer, card } : []));
  }

  cardAt(peer: Peer): Card | undefined {
    return this.visits.get(peer)?.card;
  }

  /** A node's own word comes first. Only a named node is believed about others. */
  cards(): Map<NodeId, Card> {
    const cards = new Map<NodeId, Card>();
    for (const { passed } of this.visits.values()) {
      for (const card of passed.values()) {
        if (card.serial > (cards.get(card.node)?.serial ?? -1)) cards.set(card.node, card);
      }
    }
    for (const { card } of this.visitors()) cards.set(card.node, card);
    return cards;
  }

  receive(peer: Peer, cards: readonly Card[]): void {
    const visit = this.visits.get(peer);
    if (visit === undefined) return;
    const { passed } = visit;
    const isFollowed = this.own?.names.includes(peer.id) === true;
    for (const card of cards) {
      const hasRoom = passed.has(card.node) || passed.size < CARDS_MAX;
      if (card.node === peer.id) visit.card = card;
      else if (isFollowed && hasRoom) passed.set(card.node, card);
    }
  }

  /** Sends each peer what it lacks: this node's card, and if it follows this node, `followed`. */
  share(fields: Omit<Card, 'serial'>, followed: readonly Card[]): void {
    const own = this.renew(fields);
    for (const [peer, { card, sent }] of this.visits) {
      const names = card?.names ?? [];
      const follows = names.includes(own.node);
      // It drops what it is passed while it does not follow this node.
      if (!follows) for (const node of sent.keys()) if (node !== own.node) sent.delete(node);
      const wanted = follows
        ? followed.filter(({ node }) => node !== peer.id && !names.includes(node))
        : [];
      const cards = [own, ...wanted.slice(0, CARDS_MAX)].filter(
        ({ node, serial }) => sent.get(node) !== serial,
      );
      for (const { node, serial } of cards) sent.set(node, serial);
      if (cards.length > 0) tell(peer, { type: 'cards', cards });
    }
  }

  private renew(fields: Omit<Card, 'serial'>): Card {
    const last = this.own;
    if (last && JSON.stringify({ ...fields, serial: last.serial }) === JSON.stringify(last))
      return last;
    const serial = Math.max((last?.serial ?? 0) + 1, Math.floor(this.context.clock.now()) * 1000);
    return (this.own = { ...fields, serial });
  }
}
