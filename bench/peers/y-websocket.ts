// A burst through the server that y-websocket ships, which stores updates with y-leveldb.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { Child } from '../harness/child.js';
import { freePort } from '../harness/free-port.js';
import { isolated } from '../harness/isolated.js';
import { millisecondsOf } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { until } from '../harness/until.js';
import type { Trace } from '../inputs/traces.js';
import { loadPeer, PEERS_FOLDER } from './installation.js';
import { editorOf, type YDoc, type Yjs } from './yjs.js';

const SERVER = new URL('node_modules/y-websocket/bin/server.cjs', PEERS_FOLDER);
const QUIET_MS = 300;

interface YWebsocket {
  readonly WebsocketProvider: new (
    url: string,
    room: string,
    doc: YDoc,
    options: { WebSocketPolyfill: typeof WebSocket; disableBc: boolean },
  ) => { once(event: 'sync', listener: () => void): void };
}

/** The milliseconds of two bursts through one server, each in a document of its own. */
export interface Passes {
  readonly first: number;
  readonly again: number;
}

export const burstThroughYWebsocket = isolated(
  { module: import.meta.url, label: 'y-websocket', isOurs: false },
  async (trace: Trace): Promise<Passes> => {
    const folder = scratchFolder();
    const url = await startServer(folder);
    const first = await passThrough(url, 'first', trace);
    await untilStored(folder);
    return { first, again: await passThrough(url, 'again', trace) };
  },
);

/** Gives the milliseconds from the first edit until the reader holds the final text. */
async function passThrough(url: string, room: string, trace: Trace): Promise<number> {
  const { patches, endContent } = trace;
  const edit = editorOf(await connect(url, room));
  const reader = await connect(url, room);
  const text = reader.getText();
  const hasAll = new Promise<void>((resolve) => {
    reader.on('update', () => {
      if (text.length === endContent.length && text.toString() === endContent) resolve();
    });
  });
  return millisecondsOf(() => {
    for (const patch of patches) edit(patch);
    return hasAll;
  });
}

/** It stores updates for seconds after it has passed them on, which must not slow the next pass. */
async function untilStored(folder: string): Promise<void> {
  const stateOf = (): string =>
    readdirSync(folder)
      .map((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size)
      .join();
  let last: string | undefined;
  await until('y-leveldb has stored all', QUIET_MS, () => {
    const before = last;
    last = stateOf();
    return last === before;
  });
}

async function startServer(folder: string): Promise<string> {
  const port = await freePort();
  // It inherits no variable, since CALLBACK_URL would have it post each update somewhere.
  const env = { HOST: '127.0.0.1', PORT: String(port), YPERSISTENCE: folder };
  const server = new Child({ label: 'y-websocket-server', script: SERVER, env, isOurs: false });
  await server.line(/^running/);
  return `ws://127.0.0.1:${port}`;
}

async function connect(url: string, room: string): Promise<YDoc> {
  const { Doc } = await loadPeer<Yjs>('yjs');
  const { WebsocketProvider } = await loadPeer<YWebsocket>('y-websocket');
  const doc = new Doc();
  // Two providers in one process would otherwise pass updates to each other, past the server.
  const options = { WebSocketPolyfill: WebSocket, disableBc: true };
  const provider = new WebsocketProvider(url, room, doc, options);
  await new Promise<void>((resolve) => provider.once('sync', resolve));
  return doc;
}
