// When a motion can be carried out.
import { VOTERS_MAX } from '../../consensus/index.js';
import { isSoundKey } from '../ledger/identity.js';
import { MEMBERS_MAX, TAKEDOWNS_MAX } from '../runtime/limits.js';
import type { Motion } from './acts.js';
import { type Charter, formerIn, guestsFrom, memberIn, presentKeyOf, votersOf } from './charter.js';
import { short } from './events.js';

export function withPresentKey(charter: Charter, motion: Motion): Motion {
  // Admitting a retired key is an error, and must not pass for admitting its successor.
  if (!('node' in motion) || motion.type === 'admit') return motion;
  return { ...motion, node: presentKeyOf(charter, motion.node) };
}

/** Whether things already are as the motion would have them, or on their way. */
export function isInEffect(charter: Charter, motion: Motion): boolean {
  if (motion.type === 'takedown') return charter.takedowns.includes(motion.blob);
  if (motion.type === 'expel-guests') return guestsFrom(charter, motion.from).length === 0;
  if (motion.type === 'set') {
    const isOpening = motion.policy === 'mode' && charter.consents !== null;
    return (isOpening ? 'open' : charter.policy[motion.policy]) === motion.value;
  }
  const member = memberIn(charter, motion.node);
  switch (motion.type) {
    case 'admit':
      return member?.isGuest === false;
    case 'promote':
      return member !== undefined && member.rank !== 'replica';
    case 'demote':
      return member?.rank === 'replica';
    case 'expel':
      return formerIn(charter, motion.node)?.how === 'expelled';
    case 'quota':
      return member?.quota === motion.value;
  }
}

/** Why the motion cannot be carried out, however many approve it. */
export function obstacleTo(charter: Charter, motion: Motion): string | undefined {
  if (isInEffect(charter, motion)) return 'that is so already';
  if (motion.type === 'set' || motion.type === 'expel-guests') return undefined;
  if (motion.type === 'takedown') {
    const isFull = charter.takedowns.length >= TAKEDOWNS_MAX;
    return isFull ? `a federation takes down at most ${TAKEDOWNS_MAX} blobs` : undefined;
  }

  const { type, node } = motion;
  const member = memberIn(charter, node);
  if (type === 'admit') return member === undefined ? obstacleToEntry(charter, node) : undefined;
  // Leaving first does not spare a node its expulsion, which makes coming back harder.
  if (type === 'expel' && formerIn(charter, node)?.how === 'left') return undefined;
  if (member === undefined) return `${short(node)} is not a member`;
  if (type === 'promote') {
    const seats = charter.members.filter(({ rank }) => rank !== 'replica').length;
    return seats < VOTERS_MAX ? undefined : `a federation has at most ${VOTERS_MAX} voters`;
  }
  return type === 'quota' ? undefined : obstacleToExit(charter, node);
}

export function obstacleToEntry(charter: Charter, node: string): string | undefined {
  if (formerIn(charter, node)?.how === 'rotated') return `${short(node)} is a retired key`;
  if (charter.members.length >= MEMBERS_MAX) {
    return `a federation has at most ${MEMBERS_MAX} members`;
  }
  return isSoundKey(node) ? undefined : `${short(node)} is not a valid Ed25519 public key`;
}

export function obstacleToExit(charter: Charter, node: string): string | undefined {
  const voters = votersOf(charter);
  if (voters.length > 1 || voters[0] !== node) return undefined;
  return `${short(node)} is the last voter; promote another first`;
}
