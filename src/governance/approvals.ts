// How many approvals a motion takes, and which count. No clock is read: every node must agree.
import type { Motion } from './acts.js';
import { type Approval, type Charter, formerIn, votersOf } from './charter.js';

export const APPROVAL_LIFETIME_SECONDS = 7 * 24 * 3600;

export function approvalsNeeded(charter: Charter, motion: Motion): number {
  const voters = votersOf(charter).length;
  const majority = Math.floor(voters / 2) + 1;
  if (motion.type !== 'admit') return majority;
  const toAdmit = Math.min(charter.policy['admit-approvals'], voters);
  const wasExpelled = formerIn(charter, motion.node)?.how === 'expelled';
  return wasExpelled ? Math.max(majority, toAdmit) : toAdmit;
}

/**
 * The most approvals that were alive at one moment, by their givers' clocks. A false time can spoil
 * only its own approval. Each voter also withdraws its own when they expire, so that a backdated
 * approval finds none to join.
 */
export function concurrentApprovals(approvals: readonly Approval[]): number {
  const aliveAt = ({ time }: Approval): number =>
    approvals.filter((other) => other.time <= time && !hasExpired(other, time)).length;
  return Math.max(0, ...approvals.map(aliveAt));
}

export function hasExpired({ time }: Pick<Approval, 'time'>, now: number): boolean {
  return now >= time + APPROVAL_LIFETIME_SECONDS;
}
