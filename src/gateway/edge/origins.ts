// Which web pages may use a node.
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { TLSSocket } from 'node:tls';
import { isForwarded, isLoopback } from './addresses.js';
import type { Rejection } from './rejection.js';

const QUOTED_LENGTH_MAX = 100;
const HTTP_PORT = '80';

export interface OriginOptions {
  /** The operator's, each as {@link parseOrigin} spells it. */
  readonly allowed: readonly string[];
  /** This node's gateway, and the voters', by their own word. */
  readonly own: () => readonly string[];
  readonly ofVoters: () => readonly string[];
  /** Whether anyone at all may write, so that a page needs no secret to do harm. */
  readonly isWritableByAll: boolean;
}

export class OriginError extends Error {
  override readonly name = 'OriginError';
}

/** Spells an origin as browsers send it. */
export function parseOrigin(text: string): string {
  if (text.includes('*')) throw new OriginError('name each origin; there are no wildcards');
  if (/^(null$|file:)/i.test(text)) {
    throw new OriginError('any site can pass for a page with no origin; serve it by --static-dir');
  }
  const url = URL.parse(text);
  const origin = `${url?.protocol ?? ''}//${url?.host ?? ''}`;
  if (url === null || url.host === '' || ![origin, `${origin}/`].includes(url.href)) {
    throw new OriginError('expected a scheme and a host with no path, as in https://example.org');
  }
  return origin;
}

/**
 * A page is known by its Origin. But a site can point its own name at this node (DNS rebinding),
 * and its page then has the same origin as the node; so the name in Host must be judged too.
 */
export class Origins {
  constructor(private readonly options: OriginOptions) {}

  judgeRequest(request: IncomingMessage): Rejection | undefined {
    const { origin } = request.headers;
    const rejection = this.judgeHost(request);
    if (rejection !== undefined || origin === undefined) return rejection;
    if (this.isNamed(origin) || this.isOwnPage(request, origin)) return undefined;
    return forbidden(`pages of ${quoted(origin)} may not use this node; see --allow-origin`);
  }

  /** A page's GET of its own origin has no Origin, so the Host of every request counts. */
  judgeHost(request: IncomingMessage): Rejection | undefined {
    const { host } = request.headers;
    if (host === undefined || !isAtLoopback(request) || this.isOwnHost(request, host))
      return undefined;
    const advice = 'use its IP address, or start it with --allow-origin';
    return forbidden(`this node does not go by the name ${quoted(host)}; ${advice}`);
  }

  /** Not the voters' pages: a user who signs in here trusts this node, and no other. */
  mayUseCookie(request: IncomingMessage): boolean {
    const { origin } = request.headers;
    if (origin === undefined || this.options.allowed.includes(origin)) return true;
    return this.isOwnPage(request, origin);
  }

  /** A page's WebSocket always has an Origin. */
  judgeUpgrade(request: IncomingMessage): Rejection | undefined {
    return request.headers.origin === undefined ? undefined : this.judgeRequest(request);
  }

  private isNamed(origin: string): boolean {
    const { allowed, own, ofVoters } = this.options;
    if (allowed.includes(origin)) return true;
    return [...own(), ...ofVoters()].flatMap(spellingsOf).includes(origin);
  }

  private isOwnPage(request: IncomingMessage, origin: string): boolean {
    const { host = '', 'x-forwarded-host': forwarded = host } = request.headers;
    const isSecure = origin.startsWith('https:');
    if (!isSecure && isEncrypted(request)) return false;
    // No page can add a header to a WebSocket, or to a request to another origin unasked.
    const asked = String(forwarded).split(',')[0]?.trim() ?? '';
    if (URL.parse(`${isSecure ? 'https' : 'http'}://${asked}`)?.origin !== origin) return false;
    // A rebound name has no certificate. In the clear, it gets only what any stranger can read.
    if (isSecure || !this.options.isWritableByAll) return true;
    return this.isOwnHost(request, host) && this.isOwnHost(request, asked);
  }

  private isOwnHost(request: IncomingMessage, host: string): boolean {
    if (isEncrypted(request)) return true;
    const name = nameIn(`http://${host}`);
    if (name === undefined) return false;
    if (isIP(name) !== 0 || /(^|\.)localhost$/.test(name)) return true;
    const { allowed, own } = this.options;
    const names = [...allowed, ...own()].map(nameIn);
    return name === hostname().toLowerCase() || names.includes(name);
  }
}

/** Whether it came straight to a loopback address, and so from a program on this machine. */
function isAtLoopback(request: IncomingMessage): boolean {
  const { localAddress = '', localPort } = request.socket;
  if (!isLoopback(localAddress)) return false;
  // A rebound page can send a proxy's headers, but its Host has this very port.
  const port = /:(\d+)$/.exec(request.headers.host ?? '')?.[1] ?? HTTP_PORT;
  return !isForwarded(request) || Number(port) === localPort;
}

function isEncrypted({ socket }: IncomingMessage): boolean {
  return socket instanceof TLSSocket;
}

function nameIn(origin: string): string | undefined {
  return URL.parse(origin)?.hostname.replace(/^\[(.*)\]$/, '$1');
}

function spellingsOf(origin: string): string[] {
  return [origin, origin.replace(/\/\/(127\.0\.0\.1|\[::1\])(?=:|$)/, '//localhost')];
}

function quoted(header: string): string {
  return JSON.stringify(header.slice(0, QUOTED_LENGTH_MAX));
}

function forbidden(message: string): Rejection {
  return { status: 403, message };
}
