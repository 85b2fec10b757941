import { short } from '../governance/events.js';
import type { NodeId } from '../ledger/identity.js';
import type { Context } from './context.js';
import type { Lobby } from './lobby.js';
import type { Answer, Card } from './lobby-messages.js';
import type { Seat } from './seat.js';
import type { Seeker, Target } from './seeker.js';

const TROUBLE: Readonly<Partial<Record<Answer, string>>> = {
  full: 'the federation takes no more guests',
  'invite-used': 'the invite has been used by another node',
  'invite-expired': 'the invite has expired',
  'invite-void': 'the node that issued the invite no longer honours it',
};

/** Tells the operator about a node that is not in, or not let in, and what to do about it. */
export class Adviser {
  constructor(
    private readonly context: Context,
    private readonly seeker: Seeker,
    private readonly lobby: Lobby,
    /** What points a command at this node. */
    private readonly commandFlags: string,
  ) {}

  advise(seat: Seat | undefined): void {
    const { identity, notices, book } = this.context;
    const reason = this.whyOutside(seat);
    if (reason !== undefined) notices.warn({}, reason);
    if (seat?.isMember !== true) return;

    const flags = seat.council.membership.isVoter(identity.id) ? this.commandFlags : undefined;
    for (const card of seat.door.awaitingApproval()) {
      notices.warn({ peer: card.node }, howToAdmit(card, flags));
    }
    const { search, target } = this.seeker;
    for (const { card } of this.lobby.visitors()) {
      if (!card.isMember || card.isSeeking || card.federation === null) continue;
      const isOurs = [seat.founding.id, target?.federation].includes(card.federation);
      const isPassing = search !== undefined && !book.names(card.node);
      if (isOurs || isPassing) continue;
      notices.warn({ peer: card.node }, whyApart(card.federation, seat.founding.id));
    }
  }

  /** Why this node is not a member of the federation that it is meant for, if it is not. */
  whyOutside(seat: Seat | undefined): string | undefined {
    const { identity, book } = this.context;
    const { search, target } = this.seeker;
    if (target !== undefined) return this.whyNotAdmitted(target);
    if (seat?.isWithheld === true) return whyHeldBack(seat.founding.id);
    const former = seat?.council.membership.former(identity.id);
    if (former !== undefined) {
      const what = {
        expelled: 'was expelled from its federation',
        left: 'has left its federation',
        rotated: `has had its key replaced by ${former.successor ?? ''}`,
      }[former.how];
      const way = 'to go on alone, stop it and run: xudanu federation recover';
      return `this node ${what}, and what is written here stays here; ${way}`;
    }
    if (seat?.isMember === true || search === undefined) return undefined;
    if (seat !== undefined) return `catching up with federation ${short(seat.founding.id)}`;
    const awaited = [...book.unpinned(), ...search.silent.map(short)];
    if (awaited.length > 0) return `waiting for ${awaited.join(', ')} to answer`;
    const followed = search.followed.map(({ node }) => short(node));
    return `waiting for one of ${followed.join(', ')} to found or join a federation`;
  }

  private whyNotAdmitted({ federation, host }: Target): string {
    const { identity, book } = this.context;
    const { answer, isHeldBack } = this.seeker;
    if (isHeldBack) return whyHeldBack(federation);
    const name = `federation ${short(federation)}`;
    const isOfTarget = (card: Card): boolean => card.isMember && card.federation === federation;
    if (!this.lobby.visitors().some(({ card }) => isOfTarget(card))) {
      const addresses = book.addressesOf(host).join(', ');
      return `waiting to reach ${short(host)}, a member of ${name}, at ${addresses}`;
    }
    if (answer === 'pace' || answer === 'invite-accepted') {
      return `waiting for the voters of ${name} to take this node in`;
    }
    const trouble = (answer && TROUBLE[answer]) ?? `waiting to be admitted to ${name}`;
    return `${trouble}; to admit this node, run at a voter: ${admitCommand(identity.id)}`;
  }
}

function admitCommand(node: NodeId): string {
  return `xudanu federation admit ${node}`;
}

/** With `flags`, the command can be given at this node. */
function howToAdmit({ node, name }: Card, flags: string | undefined): string {
  const who = name === '' ? 'a node' : `a node called ${JSON.stringify(name)}`;
  const where = flags === undefined ? ' at a voter' : '';
  return `${who} asks to join; to admit it, run${where}: ${admitCommand(node)}${flags ?? ''}`;
}

function whyHeldBack(federation: string): string {
  const consent =
    "to publish this node's works there, let all read each of them, and start it with --federation-mode open";
  return `federation ${short(federation)} is open; ${consent}`;
}

function whyApart(theirs: string, ours: string): string {
  const fact = `a peer is in federation ${short(theirs)}, founded apart from this one (${short(ours)})`;
  const way = 'stop it, run xudanu federation recover, and start it with --peer or --invite';
  return `${fact}, so the two refuse each other; to bring a node over with its works, ${way}`;
}
