// What the gateway knows of a client before it signs in.
import type { IncomingMessage } from 'node:http';
import { BlockList, isIPv6 } from 'node:net';

export const PUBLIC_ACCESSES = ['none', 'read', 'write'] as const;

export type PublicAccess = (typeof PUBLIC_ACCESSES)[number];

export interface Visitor {
  /** What it may do with no account. */
  readonly access: PublicAccess;
  /** Whom limits are counted against. */
  readonly address: string;
}

const PROXY_HEADERS = [
  'forwarded',
  'via',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
  'x-real-ip',
];

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(ip: string): boolean {
  return loopback.check(ip, isIPv6(ip) ? 'ipv6' : 'ipv4');
}

export function isForwarded({ headers }: IncomingMessage): boolean {
  return PROXY_HEADERS.some((name) => name in headers);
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
    address: request.socket.remoteAddress ?? '',
  };
}
