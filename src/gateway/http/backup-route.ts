import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import { type Log, messageOf } from '../../runtime/log.js';
import { isForwarded, isLoopback } from '../edge/addresses.js';
import type { Caller } from '../handlers/handlers.js';
import { isOperatorToken } from '../handlers/sessions.js';
import { bearerOf } from './http-callers.js';
import { sendError } from './replies.js';

/** A backup holds the node's keys, so no session or club will do: only the operator's token. */
export function addBackupRoute(
  app: FastifyInstance,
  ready: Promise<Pick<Caller, 'node' | 'token'>>,
  log: Log,
): void {
  app.get('/xudanu/backup', { exposeHeadRoute: false }, async (request, reply) => {
    const shared = await ready;
    // First, so that a wrong token and a right one look alike to whoever is listening.
    if (!isConfidential(request.raw)) {
      return sendError(reply, 403, "a backup is sent only over TLS, or within the node's machine");
    }
    const token = bearerOf(request);
    if (token === undefined || !isOperatorToken(shared, token)) {
      const message = "a backup needs this node's admin.token";
      return sendError(reply.header('www-authenticate', 'Bearer'), 401, message);
    }
    log.info({}, 'sending a backup');
    const parts = Readable.from(shared.node.backup(token), { objectMode: false });
    parts.on('error', (error) => log.error({}, `cannot make a backup: ${messageOf(error)}`));
    return reply.type('application/octet-stream').header('cache-control', 'no-store').send(parts);
  });
}

/** Whether no hop, up to a proxy or beyond it, crosses a network in the clear. */
function isConfidential(request: IncomingMessage): boolean {
  const { socket, headers } = request;
  const { remoteAddress = '', localAddress } = socket;
  const isLocal = isLoopback(remoteAddress) || remoteAddress === localAddress;
  if (!isLocal && !(socket instanceof TLSSocket)) return false;
  if (!isForwarded(request)) return true;
  const schemes = String(headers['x-forwarded-proto']).split(',');
  return schemes.every((scheme) => scheme.trim() === 'https');
}
