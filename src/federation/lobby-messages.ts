// What nodes say to each other before they are fellow members, as JSON.
import { z } from 'zod';
import { inviteProof } from '../governance/acts.js';
import { count, hash, line, nodeId, parseJson } from '../governance/fields.js';
import { federationMode } from '../governance/policy.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Peer } from '../replication/peer.js';
import { ADDRESS_LENGTH_MAX, ADDRESSES_PER_NODE_MAX, LABEL_LENGTH_MAX } from '../runtime/limits.js';
import { listOf } from '../runtime/lists.js';

/** The most nodes that a card names, and the most cards that one link passes on. */
export const CARDS_MAX = 128;
export const KNOCK_HOPS_MAX = 8;

export const addresses = listOf(line(ADDRESS_LENGTH_MAX), ADDRESSES_PER_NODE_MAX);
const label = line(LABEL_LENGTH_MAX);

/** What a node says of itself. It is not signed: one is passed on only by a peer that is followed. */
const card = z.object({
  node: nodeId,
  /** Greater than that of the node's earlier cards. */
  serial: count,
  name: label,
  addresses,
  /** The federation whose log it holds. */
  federation: hash.nullable(),
  isMember: z.boolean(),
  mode: federationMode,
  /** It has no federation, or is alone in its own, and follows its peers to find one. */
  isSeeking: z.boolean(),
  /** While it seeks: the nodes that it names, and how many named addresses have yet to answer. */
  names: listOf(nodeId, CARDS_MAX),
  unanswered: count,
  /** The federation that it asks to join. */
  asks: hash.nullable(),
  invite: inviteProof.nullable(),
});

/** Why a node that asks is not yet let in. */
const answer = z.enum([
  'approval',
  'pace',
  'full',
  'invite-accepted',
  'invite-used',
  'invite-expired',
  'invite-void',
]);

const lobbyMessage = z.discriminatedUnion('type', [
  /** The sender's own card, and those of the nodes that it follows. */
  z.object({ type: z.literal('cards'), cards: listOf(card, CARDS_MAX + 1) }),
  z.object({ type: z.literal('answer'), answer }),
  /** The log has an entry for the receiver, and starts from this founding certificate. */
  z.object({ type: z.literal('welcome'), founding: z.string() }),
  /** Between members: a node asks `via` to join. */
  z.object({
    type: z.literal('knock'),
    node: nodeId,
    name: label,
    via: nodeId,
    hops: count.max(KNOCK_HOPS_MAX),
  }),
]);

export type Card = z.output<typeof card>;
export type Answer = z.output<typeof answer>;
export type LobbyMessage = z.output<typeof lobbyMessage>;
export type KnockMessage = Extract<LobbyMessage, { type: 'knock' }>;

export function readLobbyMessage(text: string): LobbyMessage {
  const message = parseJson(lobbyMessage, text);
  if (message === undefined) throw new DecodeError('a message about joining cannot be read');
  return message;
}

export function tell(peer: Peer, message: LobbyMessage): void {
  peer.send({ type: 'lobby', text: JSON.stringify(message) });
}
