import { createReadStream, type Stats } from 'node:fs';
import { extname } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { contentType } from 'mime-types';
import { DOCS_POLICY, docsPage } from '../rest/docs-page.js';
import { type Representation, sendBytes, sendError } from './replies.js';
import type { StaticFolder } from './static-folder.js';
import { APP_POLICY, APP_ROUTE, appFolder } from './web-app.js';

const INDEX = 'index.html';
const SOCKET_ROUTES = ['xudanu', 'federation'];
/** No file is served at or under these. */
const OWN_ROUTES = [...SOCKET_ROUTES, 'blobs', 'health', 'metrics', APP_ROUTE];

let docs: string | undefined;

/** Serves every path that no other route takes. */
export function addStaticRoutes(app: FastifyInstance, folder: StaticFolder | undefined): void {
  app.route<{ Params: { '*': string } }>({
    method: ['GET', 'HEAD'],
    url: '/*',
    handler: ({ params }, reply) => serve(reply, folder, params['*']),
  });
}

/** The router has decoded `path`, once. */
async function serve(
  reply: FastifyReply,
  folder: StaticFolder | undefined,
  path: string,
): Promise<FastifyReply> {
  const names = namesIn(path);
  if (names === undefined) return forbid(reply);
  const [first = ''] = names;
  if (names.length === 1 && SOCKET_ROUTES.includes(first)) {
    return sendError(reply.header('upgrade', 'websocket'), 426, 'connect with a WebSocket');
  }
  const isIndex = names.length === 0 || path.endsWith('/');
  if (isIndex) names.push(INDEX);
  const isServed = folder !== undefined && !OWN_ROUTES.includes(first);
  const found = isServed ? await folder.find(names) : 'missing';
  const name = names.at(-1) ?? INDEX;

  if (found === 'forbidden') return forbid(reply);
  if (found !== 'missing' && found.stats.isFile()) return sendBytes(reply, fileAt(found, name));
  if (found !== 'missing' && found.stats.isDirectory() && !isIndex) {
    return reply.redirect(`./${encodeURIComponent(name)}/`);
  }
  if (names.join('/') === INDEX || first === APP_ROUTE) return serveApp(reply, names);
  if (path === 'docs') return serveDocs(reply);
  if (path === 'admin') return serveApp(reply, ['admin.html']);
  // A client of the REST API looks for `error`.
  return reply.code(404).send({ message: 'not found', error: 'Not found' });
}

function serveDocs(reply: FastifyReply): FastifyReply {
  reply.type('text/html; charset=utf-8').header('content-security-policy', DOCS_POLICY);
  return reply.send((docs ??= docsPage()));
}

async function serveApp(reply: FastifyReply, names: readonly string[]): Promise<FastifyReply> {
  const found = await (await appFolder()).find(names);
  if (typeof found === 'string' || !found.stats.isFile()) return sendError(reply, 404, 'not found');
  reply.header('content-security-policy', APP_POLICY);
  return sendBytes(reply, fileAt(found, names.at(-1) ?? INDEX));
}

/** `undefined` if it climbs out of the folder at any point, or is no path at all. */
function namesIn(path: string): string[] | undefined {
  if (path.includes('\0')) return undefined;
  const names: string[] = [];
  for (const name of path.split(/[/\\]/)) {
    if (name === '' || name === '.') continue;
    if (name !== '..') names.push(name);
    else if (names.pop() === undefined) return undefined;
  }
  return names;
}

function forbid(reply: FastifyReply): FastifyReply {
  return sendError(reply, 403, 'the path leaves the folder that is served, or cannot be read');
}

function fileAt({ path, stats }: { path: string; stats: Stats }, name: string): Representation {
  const mimeType = contentType(extname(name));
  return {
    mimeType: mimeType === false ? 'application/octet-stream' : mimeType,
    size: stats.size,
    // Unlike the time of modification, no build or copy can set this one back.
    tag: `${stats.size}-${stats.ctimeMs}`,
    read: (start, end) => createReadStream(path, { start, end: end - 1 }),
  };
}
