// What every response tells a browser.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { TLSSocket } from 'node:tls';

const HTTPS_PORT = 443;

/** Scripts are left alone: a `--static-dir` may have inline ones, and load others from anywhere. */
const SECURITY_HEADERS = {
  'content-security-policy': "frame-ancestors 'self'; base-uri 'self'",
  'x-frame-options': 'SAMEORIGIN',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  vary: 'Origin',
};

export const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, HEAD, PUT',
  'access-control-allow-headers':
    'Authorization, Content-Type, If-Match, If-None-Match, If-Range, Range',
  'access-control-max-age': '600',
};

export function addSecurityHeaders({ socket }: IncomingMessage, response: ServerResponse): void {
  for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
  // It binds every port of the host, so a node on some other port has no right to say it.
  if (socket instanceof TLSSocket && socket.localPort === HTTPS_PORT) {
    response.setHeader('strict-transport-security', 'max-age=15552000');
  }
}

/** Lets a page of `origin`, which has been judged, read the response. */
export function addCorsHeaders(origin: string, response: ServerResponse): void {
  response.setHeader('access-control-allow-origin', origin);
  response.setHeader(
    'access-control-expose-headers',
    'Accept-Ranges, Content-Range, ETag, Location, Retry-After',
  );
}
