// What the gateway knows of a client before it signs in.
import type { IncomingMessage } from 'node:http';
import { clientIpOf, countedAddressOf, isForwarded, isLoopback } from './edge/addresses.js';

export const PUBLIC_ACCESSES = ['none', 'read', 'write'] as const;

export type PublicAccess = (typeof PUBLIC_ACCESSES)[number];

export interface Visitor {
  /** What it may do with no account. */
  readonly access: PublicAccess;
  /** Whom limits are counted against: an IPv4 address, or an IPv6 /64. */
  readonly address: string;
}

/** `chosen` is the operator's word. With none, only those at a node on loopback itself may write. */
export function visitorOf(
  request: IncomingMessage,
  listensOn: string,
  chosen: PublicAccess | undefined,
): Visitor {
  const isLocal = isLoopback(listensOn) && !isForwarded(request);
  return {
    access: chosen ?? (isLocal ? 'write' : 'read'),
    address: countedAddressOf(clientIpOf(request)),
  };
}
