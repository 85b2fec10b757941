// Carries the REST API over the gateway's port.
import type { IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Edge } from '../edge/edge.js';
import type { Origins } from '../edge/origins.js';
import { answer } from '../rest/answer.js';
import { mimeTypeOf } from '../rest/body.js';
import type { Services } from '../rest/exchange.js';
import { openApiDocument } from '../rest/openapi.js';
import { addressOf, PREFIXES, SHORT_PREFIXES } from '../rest/router.js';
import type { Visitor } from '../visitor.js';
import { sendBytes } from './replies.js';

const JSON_TYPE = 'application/json; charset=utf-8';

/** Any page may call the API with a key, which it must hold. Only the cookie is ambient. */
const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, HEAD, POST, PUT, DELETE',
  'access-control-allow-headers':
    'Accept, Authorization, Content-Type, If-Match, If-None-Match, If-Range, Range',
  'access-control-max-age': '600',
};

export interface RestOptions {
  readonly services: Promise<Services>;
  readonly version: string;
  readonly edge: Edge;
  readonly origins: Origins;
  readonly visitorOf: (request: IncomingMessage) => Visitor;
}

/** The API reads its URLs itself, so Fastify must not refuse one that does not decode. */
export function routedUrlOf({ url = '' }: IncomingMessage): string {
  return url.includes('%') && addressOf(url) !== undefined ? url.replaceAll('%', '%25') : url;
}

/** Adds it to a scope of its own, since it changes how bodies are read. */
export function addRestRoutes(scope: FastifyInstance, options: RestOptions): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
  // Fastify would refuse a type that it cannot read, which no route asks about.
  scope.addHook('onRequest', ({ raw }, _reply, done) => {
    if (mimeTypeOf(raw) === undefined) delete raw.headers['content-type'];
    done();
  });
  // What Fastify or a range refuses must have the API's shape too.
  scope.addHook('preSerialization', (_request, _reply, { message }: { message: string }, done) =>
    done(null, { error: message }),
  );
  scope.setErrorHandler(
    ({ statusCode = 500, message }: { statusCode?: number; message: string }, _request, reply) =>
      reply.code(statusCode).send({ message }),
  );

  const config = { isOpenToAllPages: true };
  const roots = [PREFIXES.data, PREFIXES.accounts, ...SHORT_PREFIXES];
  for (const url of [...roots, ...roots.map((root) => `${root}/*`), '/orgs/*']) {
    scope.all(url, { config }, (_request, reply) => serve(options, reply));
  }
  let document = '';
  scope.get('/openapi.json', { config }, (_request, reply) => {
    document ||= JSON.stringify(openApiDocument(options.version));
    return reply.type(JSON_TYPE).header('access-control-allow-origin', '*').send(document);
  });
}

async function serve(
  { services, edge, origins, visitorOf }: RestOptions,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const { raw, method, originalUrl: url, headers } = reply.request;
  const isCrossSite = !origins.mayUseCookie(raw);
  const isPublic = /^(\/api\/v1)?\/orgs\//.test(url);
  const trusted = isCrossSite || isPublic ? undefined : headers.origin;
  reply.headers({
    'access-control-allow-origin': trusted ?? '*',
    'access-control-expose-headers': 'Accept-Ranges, Content-Disposition, Content-Range, ETag',
    ...(trusted !== undefined && { 'access-control-allow-credentials': 'true' }),
  });
  if (method === 'OPTIONS') return reply.code(204).headers(PREFLIGHT_HEADERS).send();

  // A refusal must leave the connection whole, to be sent on it.
  const body: AsyncIterable<Uint8Array> = raw.iterator({ destroyOnReturn: false });
  const from = {
    visitor: visitorOf(raw),
    origin: originOf(raw),
    isCrossSite,
    isGone: () => raw.socket.destroyed,
  };
  const response = await answer(await services, { method, url, headers, body, ...from });
  // A client that is still sending may not read its answer until it has finished.
  raw.on('data', () => undefined).resume();
  const { node } = await services;
  await new Promise<void>((resolve) => node.afterFlush(resolve));
  reply.code(response.status);
  if ('bytes' in response) return sendBytes(reply, response.bytes, response.headers);
  edge.chargeWhole(reply.raw, response.json.length);
  return reply.headers(response.headers).type(JSON_TYPE).send(response.json);
}

/** It goes only into the answer to the client that said it. */
function originOf({ headers, socket }: IncomingMessage): string {
  const first = (value: unknown): string => String(value).split(',')[0]?.trim() ?? '';
  const isSecure = socket instanceof TLSSocket || first(headers['x-forwarded-proto']) === 'https';
  return `${isSecure ? 'https' : 'http'}://${first(headers['x-forwarded-host'] ?? headers.host ?? 'localhost')}`;
}
