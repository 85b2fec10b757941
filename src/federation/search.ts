// How a node with no federation, or alone in its own, finds the one that it belongs with.
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Card } from './lobby-messages.js';

export type Lead = Pick<Card, 'node' | 'names' | 'unanswered' | 'federation' | 'isMember'>;

export interface Search {
  /** The cards of the nodes that it names, and of those that they name, nearest first. */
  readonly followed: readonly Card[];
  /** The followed nodes that have not answered, or that wait for an address to. */
  readonly silent: readonly NodeId[];
  /** Whether every named address and followed node has answered. */
  readonly isComplete: boolean;
  /** The followed nodes that follow it in turn. */
  readonly cycle: readonly NodeId[];
  /** A member of the federation to ask. */
  readonly host: Card | undefined;
  /** Whether all have answered, none has a federation, and it is the one to found one. */
  readonly isFounder: boolean;
}

export interface Preferences {
  readonly isAcceptable: (federation: Hash) => boolean;
  /** The federation that it is asking already. Asking two could get it admitted to both. */
  readonly asked: Hash | undefined;
}

export function search(
  self: Lead,
  cards: ReadonlyMap<NodeId, Card>,
  { isAcceptable, asked }: Preferences,
): Search {
  const reached = new Set([self.node, ...self.names]);
  for (const node of reached) {
    if (node !== self.node) for (const next of cards.get(node)?.names ?? []) reached.add(next);
  }
  reached.delete(self.node);
  const followed = [...reached].flatMap((node) => cards.get(node) ?? []);
  const silent = [...reached].filter((node) => cards.get(node)?.unanswered !== 0);
  const isComplete = silent.length === 0 && self.unanswered === 0;
  const cycle = followersOf(self.node, followed);

  const hosts = followed.filter(
    ({ isMember, federation }) => isMember && federation !== null && isAcceptable(federation),
  );
  const settled = hosts.filter((card) => !card.isSeeking);
  // Of two nodes that are each alone and follow each other, only one may move: the higher id.
  const mayMoveTo = ({ node }: Card): boolean =>
    !self.isMember || node < self.node || (isComplete && !cycle.includes(node));
  const alone = hosts.filter((card) => card.isSeeking && mayMoveTo(card));
  alone.sort((a, b) => (a.node < b.node ? -1 : 1));
  const host = settled.find((card) => card.federation === asked) ?? settled[0] ?? alone[0];

  const isLowest = cycle.length === followed.length && cycle.every((node) => self.node < node);
  const isFounder = !self.isMember && host === undefined && isComplete && isLowest;
  return { followed, silent, isComplete, cycle, host, isFounder };
}

function followersOf(node: NodeId, cards: readonly Card[]): NodeId[] {
  const followers = new Set([node]);
  for (const target of followers) {
    for (const card of cards) if (card.names.includes(target)) followers.add(card.node);
  }
  return [...followers].slice(1);
}
