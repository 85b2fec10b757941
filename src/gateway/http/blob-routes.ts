import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BlobRefusal } from '../../blobs/refusal.js';
import type { Node } from '../../node/node.js';
import { BLOB_WAIT_MS, UPLOAD_SILENCE_MS_MAX } from '../../runtime/limits.js';
import { type Log, messageOf } from '../../runtime/log.js';
import { NoRoomRefusal, Refusal } from '../../runtime/refusal.js';
import { metaOf, obtainBlob, uploadBlob } from '../blob-upload.js';
import type { Caller } from '../handlers/handlers.js';
import { authorize } from '../handlers/permissions.js';
import { PREVIEW_MIME_TYPE } from '../pictures.js';
import { type ErrorCode, ProtocolError } from '../protocol/errors.js';
import { BLOB_STATUSES, type Representation, sendBytes, sendError, streamOf } from './replies.js';

/** A blob that is opened as a page gets an origin of its own, runs no script and loads nothing. */
const CONFINEMENT =
  "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src 'self'";

const REFUSALS: Partial<Record<ErrorCode, number>> = {
  lock_failed: 401,
  not_authorized: 403,
  session_not_found: 401,
  work_not_found: 404,
};

/** Runs a task as whoever sent a request. */
export type Serve = <Result>(
  request: FastifyRequest,
  task: (caller: Caller) => Promise<Result>,
) => Promise<Result>;

interface OnBlob {
  Params: { hash: string };
}

/** Adds `/blobs` to a scope of its own, since it changes how bodies are read. */
export function addBlobRoutes(
  scope: FastifyInstance,
  ready: Promise<Node>,
  serve: Serve,
  log: Log,
): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
  scope.addHook('onSend', async (_request, reply) => {
    reply.header('content-security-policy', CONFINEMENT);
    const node = await ready;
    await new Promise<void>((resolve) => node.afterFlush(resolve));
  });
  scope.setErrorHandler((error, request, reply) => sendFailure(error, request, reply, log));

  const method = ['GET', 'HEAD'];
  scope.route<OnBlob>({
    ...{ method, url: '/blobs/:hash' },
    handler: async (request, reply) =>
      sendBytes(reply, await serve(request, (caller) => blobFor(caller, request.params.hash))),
  });
  scope.route<OnBlob>({
    ...{ method, url: '/blobs/:hash/preview' },
    handler: async (request, reply) =>
      sendBytes(reply, await serve(request, (caller) => previewFor(caller, request.params.hash))),
  });
  // No form can send a PUT, and another site's script needs a preflight, which the edge judges.
  scope.put('/blobs', (request, reply) =>
    serve(request, (caller) => receive(caller, request, reply)),
  );
  scope.post('/blobs', (_request, reply) =>
    sendError(reply.header('allow', 'PUT'), 405, 'upload with PUT'),
  );
}

async function blobFor(caller: Caller, name: string): Promise<Representation> {
  const { blobs } = caller.node;
  authorize(caller, 'read');
  const blob = await obtainBlob(caller, name);
  const read = (start: number, end: number): Readable => streamOf(blobs.read(blob, start, end));
  return { mimeType: blob.mimeType, size: blob.size, tag: blob.hash, read };
}

async function previewFor(caller: Caller, name: string): Promise<Representation> {
  authorize(caller, 'read');
  const preview = caller.node.blobs.previewOf(await obtainBlob(caller, name));
  if (preview === undefined) throw new BlobRefusal('unknown', 'the blob has no preview');
  const { hash, bytes } = preview;
  const read = (start: number, end: number): Readable => streamOf([bytes.subarray(start, end)]);
  return { mimeType: PREVIEW_MIME_TYPE, size: bytes.length, tag: hash, read };
}

async function receive(
  caller: Caller,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<object> {
  authorize(caller, 'create');
  const { headers, raw } = request;
  const { 'content-type': mimeType = '', 'content-length': length } = headers;
  if (headers['content-range'] !== undefined) {
    throw new BlobRefusal('malformed', 'a blob is uploaded whole, with no Content-Range');
  }
  raw.setTimeout(UPLOAD_SILENCE_MS_MAX);
  // A refusal must leave the connection whole, to be sent on it.
  const parts: AsyncIterable<Uint8Array> = raw.iterator({ destroyOnReturn: false });
  const size = length === undefined ? undefined : Number(length);
  const blob = await uploadBlob(caller, { mimeType, parts, size }, workIdOf(request));
  reply.code(201).header('location', `/blobs/${blob.hash}`);
  return metaOf(blob);
}

function workIdOf({ query }: FastifyRequest): number | undefined {
  const { work_id } = query as { work_id?: unknown };
  if (work_id === undefined) return undefined;
  if (typeof work_id === 'string' && /^\d{1,16}$/.test(work_id)) return Number(work_id);
  throw new BlobRefusal('malformed', "work_id is a work's number");
}

function sendFailure(
  error: unknown,
  { raw }: FastifyRequest,
  reply: FastifyReply,
  log: Log,
): FastifyReply {
  // A client that is still sending may not read its answer until it has finished.
  raw.resume();
  for (const header of ['etag', 'content-range', 'content-type']) reply.removeHeader(header);
  if (error instanceof BlobRefusal) {
    if (error.fault === 'lacking') reply.header('retry-after', BLOB_WAIT_MS / 1000);
    return sendError(reply, BLOB_STATUSES[error.fault], error.message);
  }
  if (error instanceof NoRoomRefusal) return sendError(reply, 507, error.message);
  const refused =
    error instanceof Refusal || error instanceof ProtocolError ? REFUSALS[error.code] : undefined;
  if (refused === 401) reply.header('www-authenticate', 'Bearer');
  if (refused !== undefined) return sendError(reply, refused, messageOf(error));
  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode < 500) return sendError(reply, statusCode, messageOf(error));
  if (!raw.socket.destroyed) log.error({ err: error }, `a request failed: ${messageOf(error)}`);
  return sendError(reply, 500, "the request failed; see the node's log");
}
