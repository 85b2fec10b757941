import { faultsTolerated, quorumOf } from '../../consensus/index.js';
import { short } from '../governance/events.js';
import type { NodeId } from '../ledger/identity.js';
import { type Context, isReachable } from './context.js';

export interface QuorumReport {
  readonly voters: number;
  readonly quorum: number;
  /** How many voters may lie. */
  readonly faultsTolerated: number;
  readonly mayBeOffline: number;
  /** The voters that cannot be reached from here. */
  readonly missing: readonly NodeId[];
  readonly canDecide: boolean;
}

export function quorumReport(context: Context, voters: readonly NodeId[]): QuorumReport {
  const quorum = quorumOf(voters.length);
  const mayBeOffline = voters.length - quorum;
  const missing = voters.filter((voter) => !isReachable(context, voter));
  const size = { voters: voters.length, quorum, faultsTolerated: faultsTolerated(voters.length) };
  return { ...size, mayBeOffline, missing, canDecide: missing.length <= mayBeOffline };
}

export function whyNoQuorum(report: QuorumReport): string {
  const { voters, quorum, missing, mayBeOffline, faultsTolerated } = report;
  const reached = `${voters - missing.length} of ${voters} voters can be reached, and it takes ${quorum}`;
  const size = `${voters} voters tolerate ${mayBeOffline} offline and ${faultsTolerated} lying`;
  return `no quorum: ${reached}; missing: ${missing.map(short).join(', ')}; ${size}`;
}
