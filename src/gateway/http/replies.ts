// How bytes and errors are sent over HTTP.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import parseRange from 'range-parser';
import type { BlobFault } from '../../blobs/refusal.js';

const UNSATISFIABLE = -1;

export const BLOB_STATUSES: Readonly<Record<BlobFault, number>> = {
  malformed: 400,
  stopping: 503,
  'taken-down': 403,
  unknown: 404,
  oversized: 413,
  lacking: 503,
};

export interface Representation {
  readonly mimeType: string;
  readonly size: number;
  /** Without its quotes. */
  readonly tag: string;
  /** The bytes from `start` up to `end`, of which there is at least one. */
  readonly read: (start: number, end: number) => Readable;
}

interface Stretch {
  readonly start: number;
  readonly end: number;
}

export function sendError(reply: FastifyReply, status: number, message: string): FastifyReply {
  const headers = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
  return reply.code(status).headers(headers).send({ message });
}

export function streamOf(chunks: Iterable<Uint8Array>): Readable {
  // A client that reads as fast as we write would otherwise keep the event loop to itself.
  async function* inTurns(): AsyncIterable<Uint8Array> {
    for (const chunk of chunks) {
      yield chunk;
      await nextTurn();
    }
  }
  return Readable.from(inTurns(), { objectMode: false });
}

/** Answers a GET or HEAD, with its conditions and its range. */
export function sendBytes(
  reply: FastifyReply,
  representation: Representation,
  headers: Readonly<Record<string, string>> = {},
): FastifyReply {
  const { mimeType, size, tag, read } = representation;
  const { request } = reply;
  const etag = `"${tag}"`;
  reply.headers({
    etag,
    // Caches must ask each time, so that a takedown or a changed file reaches them.
    'cache-control': 'private, no-cache',
    'accept-ranges': 'bytes',
    'x-content-type-options': 'nosniff',
    ...headers,
  });
  if (!isExpected(request, etag)) return sendError(reply, 412, `its ETag is ${etag}`);
  if (isCached(request, etag)) return reply.code(304).send();

  const range = rangeOf(request, etag, size);
  if (range === 'unsatisfiable') {
    reply.header('content-range', `bytes */${size}`);
    return sendError(reply, 416, `the range lies outside its ${size} bytes`);
  }
  const { start, end } = range ?? { start: 0, end: size };
  if (range !== undefined)
    reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${size}`);
  reply.headers({ 'content-type': mimeType, 'content-length': end - start });
  return reply.send(
    request.method === 'HEAD' || start === end ? Readable.from([]) : read(start, end),
  );
}

function isExpected({ headers }: FastifyRequest, etag: string): boolean {
  return tagsIn(headers['if-match'] ?? '*').some((tag) => tag === '*' || tag === etag);
}

function isCached({ headers }: FastifyRequest, etag: string): boolean {
  const known = tagsIn(headers['if-none-match'] ?? '');
  return known.some((tag) => tag === '*' || tag === etag || tag === `W/${etag}`);
}

function tagsIn(header: string): string[] {
  return header.split(',').map((tag) => tag.trim());
}

/** `undefined` is all of it, which also answers a malformed range, or several. */
function rangeOf(
  { headers, method }: FastifyRequest,
  etag: string,
  size: number,
): Stretch | 'unsatisfiable' | undefined {
  const { range, 'if-range': condition = etag } = headers;
  if (method !== 'GET' || range?.startsWith('bytes=') !== true || condition !== etag)
    return undefined;
  // The parser drops a suffix that is longer than the whole, where HTTP means all of it.
  const suffixes = [...range.matchAll(/[=,]\s*-\s*(\d+)/g)];
  if (suffixes.some(([, length]) => Number(length) > size)) return undefined;
  const ranges = parseRange(size, range, { combine: true });
  if (ranges === UNSATISFIABLE) return 'unsatisfiable';
  const [only, ...others] = typeof ranges === 'number' ? [] : ranges;
  return only === undefined || others.length > 0
    ? undefined
    : { start: only.start, end: only.end + 1 };
}
