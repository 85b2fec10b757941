import { faultsTolerated, quorumOf } from '../../consensus/index.js';
import { short } from '../governance/events.js';
import type { NodeId } from '../ledger/identity.js';
import { type Context, isReachable } from './context.js';
import type { Council } from './council.js';

/** By now each voter that works has voted on a request, or asked for another primary. */
const SILENCE_MS = 5000;

export interface QuorumReport {
  readonly voters: number;
  readonly quorum: number;
  /** How many voters may lie. */
  readonly faultsTolerated: number;
  readonly mayBeOffline: number;
  /** The voters that cannot be reached from here, or that do not vote. */
  readonly missing: readonly NodeId[];
  readonly canDecide: boolean;
}

/** Of the present voters, or as it would be with only some of them. */
export function quorumReport(
  context: Context,
  council: Council,
  voters = council.status().voters,
): QuorumReport {
  const { waitingSince = Infinity, heardFrom } = council.status();
  // A replica is sent no votes, and so cannot tell who is silent.
  const isStalled =
    context.clock.elapsed() - waitingSince >= SILENCE_MS && heardFrom.includes(context.identity.id);
  const isMissing = (voter: NodeId): boolean =>
    !isReachable(context, voter) || (isStalled && !heardFrom.includes(voter));
  const quorum = quorumOf(voters.length);
  const mayBeOffline = voters.length - quorum;
  const missing = voters.filter(isMissing);
  const size = { voters: voters.length, quorum, faultsTolerated: faultsTolerated(voters.length) };
  return { ...size, mayBeOffline, missing, canDecide: missing.length <= mayBeOffline };
}

export function whyNoQuorum(report: QuorumReport): string {
  const { voters, quorum, missing, mayBeOffline, faultsTolerated } = report;
  const reached = `${voters - missing.length} of ${voters} voters answer, and it takes ${quorum}`;
  const size = `${voters} voters tolerate ${mayBeOffline} offline and ${faultsTolerated} lying`;
  return `no quorum: ${reached}; missing: ${missing.map(short).join(', ')}; ${size}`;
}
