// Where a backup's bytes come from: a running node, or a stopped directory.
import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure, type RequestOptions } from 'node:https';
import { json } from 'node:stream/consumers';
import { isLoopback } from '../gateway/edge/addresses.js';
import { messageOf } from '../runtime/log.js';
import { encodeBackup } from '../storage/backup-file.js';
import {
  type DataDirectory,
  openDataDirectory,
  readNextKey,
  readToken,
  tokenFileIn,
} from '../storage/data-directory.js';
import { DEFAULT_DATA_DIR, endpointOf, type TargetFlags, tokenOf } from './remote-node.js';
import { readWhereabouts } from './whereabouts.js';

const SILENCE_MS = 40_000;

export async function* backupOf(
  flags: TargetFlags,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  if (flags.url !== undefined) {
    const url = routeAt(flags.url, 'xudanu/backup');
    checkConfidential(url);
    yield* download(url, tokenOf(flags, flags.dataDir), { signal });
    return;
  }
  const folder = flags.dataDir ?? DEFAULT_DATA_DIR;
  // A data directory gives an address of this machine, which a certificate seldom names.
  const options = { signal, rejectUnauthorized: false };
  // Only the lock proves that a node is running: any program can echo its id on a port that it left.
  const stopped = await openDataDirectory(folder, { create: false }).catch((error: unknown) => ({
    error,
  }));
  if (!('error' in stopped)) {
    yield* readStopped(folder, stopped);
    return;
  }
  const gateway = await gatewayOn(folder, options);
  if (gateway === undefined) throw stopped.error;
  yield* download(routeAt(gateway, 'xudanu/backup'), tokenOf(flags, folder), options);
}

async function* readStopped(
  path: string,
  { store, secretKey }: DataDirectory,
): AsyncGenerator<Uint8Array> {
  try {
    const secrets = { secretKey, nextKey: readNextKey(path), token: readToken(tokenFileIn(path)) };
    yield* encodeBackup({ ...secrets, time: Date.now() }, store.scan({ prefix: '' }));
  } finally {
    await store.close();
  }
}

/** A killed node leaves its URL behind, and another program may have taken the port. */
async function gatewayOn(folder: string, options: RequestOptions): Promise<string | undefined> {
  const found = readWhereabouts(folder);
  if (found === undefined) return undefined;
  try {
    const health = await json(await get(routeAt(found.url, 'health'), options));
    return (health as { node_id?: unknown }).node_id === found.node_id ? found.url : undefined;
  } catch {
    return undefined;
  }
}

async function* download(
  url: URL,
  token: string | undefined,
  options: RequestOptions,
): AsyncGenerator<Uint8Array> {
  if (token === undefined) {
    throw new Error("this needs the operator's token: give --data-dir, --token-file or --token");
  }
  const response = await get(url, { ...options, headers: { authorization: `Bearer ${token}` } });
  if (response.statusCode !== 200) {
    const body = await json(response).catch(() => undefined);
    const { message } = (body ?? {}) as { message?: unknown };
    const why = typeof message === 'string' ? message : `status ${response.statusCode ?? 0}`;
    throw new Error(`the node at ${url.origin} sent no backup: ${why}`);
  }
  try {
    yield* response as AsyncIterable<Uint8Array>;
  } catch (error) {
    options.signal?.throwIfAborted();
    throw new Error(`the node at ${url.origin} broke off; its log may say why`, { cause: error });
  }
}

function get(url: URL, options: RequestOptions): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? getSecure : getPlain;
    const request = send(url, { ...options, agent: false, timeout: SILENCE_MS }, resolve);
    request.on('timeout', () => request.destroy(new Error('it is silent')));
    request.on('error', (error) =>
      reject(new Error(`cannot reach the node at ${url.origin}: ${messageOf(error)}`)),
    );
  });
}

function routeAt(gateway: string, route: string): URL {
  const url = new URL(route, endpointOf(gateway));
  url.protocol = url.protocol.replace('ws', 'http');
  return url;
}

/** Before the token is sent, which alone would give the keys away. */
function checkConfidential({ protocol, hostname }: URL): void {
  if (protocol === 'https:' || hostname === 'localhost') return;
  if (isLoopback(hostname.replace(/^\[(.*)\]$/, '$1'))) return;
  throw new Error(
    `plain HTTP to ${hostname} would show the node's keys to the network; ` +
      "use https, an SSH tunnel, or --data-dir on the node's machine",
  );
}
