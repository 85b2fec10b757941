// Who is at the other end of a request.
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

const PROXY_HEADERS = [
  'forwarded',
  'via',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
  'x-real-ip',
];
const PRIVATE_RANGES = ['loopback', 'private', 'uniqueLocal', 'linkLocal'];
/** The groups of an IPv6 address that make its /64. One subscriber has all the rest. */
const NETWORK_GROUPS = 4;

export function isLoopback(ip: string): boolean {
  return parse(ip)?.range() === 'loopback';
}

/** Whether it cannot come from the internet. It may then be a proxy, with many clients behind it. */
export function isPrivate(ip: string): boolean {
  return PRIVATE_RANGES.includes(parse(ip)?.range() ?? '');
}

export function isForwarded({ headers }: IncomingMessage): boolean {
  return PROXY_HEADERS.some((name) => name in headers);
}

/** Only a proxy on loopback is believed, and only in what it added: the client wrote the rest. */
export function clientIpOf({ socket, headers }: IncomingMessage): string {
  const direct = socket.remoteAddress ?? '';
  const chain = headers['x-forwarded-for'];
  if (chain === undefined || !isLoopback(direct)) return direct;
  const last = withoutPort(String(chain).split(',').at(-1)?.trim() ?? '');
  return parse(last) === undefined ? direct : last;
}

/** What limits are counted against: an IPv4 address, or the /64 of an IPv6 one. */
export function countedAddressOf(ip: string): string {
  const address = parse(ip);
  if (address === undefined) return ip;
  if (address instanceof ipaddr.IPv4 || address.range() === 'loopback') return address.toString();
  const network = address.parts.map((group, index) => (index < NETWORK_GROUPS ? group : 0));
  return `${new ipaddr.IPv6(network).toString()}/64`;
}

/** An IPv4 address is read as one, also when a socket on `::` spells it as IPv6. */
function parse(ip: string): ipaddr.IPv4 | ipaddr.IPv6 | undefined {
  const bare = ip.replace(/%.*/s, '');
  return isIP(bare) !== 0 && ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

function withoutPort(entry: string): string {
  const [, bracketed, dotted] = /^(?:\[(.+)\]|([\d.]+))(?::\d+)?$/.exec(entry) ?? [];
  return bracketed ?? dotted ?? entry;
}
