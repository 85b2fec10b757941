// What an operator is told about a node that is not in, or not let in.
import { short } from '../governance/events.js';
import type { NodeId } from '../ledger/identity.js';
import type { Context } from './context.js';
import type { Lobby } from './lobby.js';
import type { Answer, Card } from './lobby-messages.js';
import type { Seat } from './seat.js';
import type { Seeker } from './seeker.js';

const TROUBLE: Readonly<Partial<Record<Answer, string>>> = {
  full: 'the federation takes no more guests',
  'invite-used': 'the invite has been used by another node',
  'invite-expired': 'the invite has expired',
  'invite-void': 'the node that issued the invite no longer honours it',
};

export function admitCommand(node: NodeId): string {
  return `xudanu federation admit ${node}`;
}

/** Why this node is not a member of the federation that it is meant for, if it is not. */
export function whyOutside(
  context: Context,
  seeker: Seeker,
  lobby: Lobby,
  seat: Seat | undefined,
): string | undefined {
  if (seeker.target !== undefined) return whyNotAdmitted(context, seeker, lobby);
  const former = seat?.council.membership.former(context.identity.id);
  if (former !== undefined) {
    const what = {
      expelled: 'was expelled from its federation',
      left: 'has left its federation',
      rotated: `has had its key replaced by ${former.successor ?? ''}`,
    }[former.how];
    const ways = 'to go on alone, stop it and run: xudanu federation recover';
    return `this node ${what}, and what is written here stays here; ${ways}`;
  }
  if (seat?.isMember === true || seeker.search === undefined) return undefined;
  const awaited = [...context.book.unpinned(), ...seeker.search.silent.map(short)];
  if (awaited.length > 0) return `waiting for ${awaited.join(', ')} to answer`;
  const followed = seeker.search.followed.map(({ node }) => short(node));
  return `waiting for one of ${followed.join(', ')} to found or join a federation`;
}

function whyNotAdmitted({ identity, book }: Context, seeker: Seeker, lobby: Lobby): string {
  const { federation = '', host = '' } = seeker.target ?? {};
  const name = `federation ${short(federation)}`;
  if (seeker.isHeldBack) {
    const consent = "to publish this node's works there, start it with --federation-mode open";
    return `${name} is open; ${consent}`;
  }
  if (!lobby.visitors().some(({ card }) => card.isMember && card.federation === federation)) {
    const addresses = book.addressesOf(host).join(', ');
    return `waiting to reach ${short(host)}, a member of ${name}, at ${addresses}`;
  }
  if (seeker.answer === 'pace' || seeker.answer === 'invite-accepted') {
    return `waiting for the voters of ${name} to take this node in`;
  }
  const trouble = (seeker.answer && TROUBLE[seeker.answer]) ?? `waiting to be admitted to ${name}`;
  return `${trouble}; to admit this node, run at a voter: ${admitCommand(identity.id)}`;
}

/** `flags` point a command at this node. */
export function howToAdmit({ node, name }: Card, isVoter: boolean, flags: string): string {
  const who = name === '' ? 'a node' : `a node called ${JSON.stringify(name)}`;
  const how = isVoter ? `: ${admitCommand(node)}${flags}` : ` at a voter: ${admitCommand(node)}`;
  return `${who} asks to join; to admit it, run${how}`;
}

export function whyApart({ federation }: Card, own: string): string {
  const fact = `a peer is in federation ${short(federation ?? '')}, founded apart from this one (${short(own)})`;
  const way =
    'to bring a node over with its works, stop it, run xudanu federation recover, and start it with --peer or --invite';
  return `${fact}, so the two refuse each other; ${way}`;
}
