import type { DetectorEvent } from '../gateway/protocol/events.js';
import type { Detector } from '../gateway/protocol/frames.js';
import { type ErrorCode, XudanuError } from './errors.js';
import type { Arguments, OperationName, Port, ResultOf, ValueOf } from './operations.js';

const ID_BOUND = 2 ** 16;
const TOO_LARGE = 1009;
/** After this much silence a node is asked for a sign of life, and has as long to give one. */
const PROBE_MS = 4000;
/** A node that answers over HTTP may just be slow with a request; but not for longer than this. */
const SILENCE_MS_MAX = 90_000;

/** What browsers' sockets and those of `ws` have in common. */
interface Socket {
  onmessage: ((event: { readonly data: string }) => void) | null;
  onclose: ((event: { readonly code: number; readonly reason: string }) => void) | null;
  onerror: (() => void) | null;
  send(text: string): void;
  close(): void;
  terminate?: () => void;
}

interface Frame {
  readonly type: string;
  readonly id: number;
  readonly code: ErrorCode;
  readonly message: string;
  readonly value: unknown;
  readonly event: DetectorEvent;
}

interface Waiter {
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: XudanuError) => void;
}

/** One WebSocket to one node. Answers come in order, the handshake first. */
export class NodeSocket implements Port {
  readonly closed: Promise<void>;
  private readonly waiters: Waiter[] = [];
  private readonly listeners = new Map<number, (event: DetectorEvent) => void>();
  private readonly watchdog = setInterval(() => void this.checkAlive(), PROBE_MS);
  private heardAt = Date.now();
  private lastId = 0;
  private ending: XudanuError | undefined;
  private noteClosed: (() => void) | undefined;

  private constructor(
    readonly url: string,
    private readonly socket: Socket,
  ) {
    this.closed = new Promise((resolve) => (this.noteClosed = resolve));
    socket.onmessage = ({ data }) => this.receive(data);
    socket.onerror = () => undefined;
    socket.onclose = ({ code, reason }) => {
      // That frame would be refused at every node.
      if (code === TOO_LARGE)
        this.waiters
          .shift()
          ?.reject(new XudanuError('invalid_argument', reason || 'the request is too large'));
      this.close();
    };
  }

  /** `opening` is given the socket at once, so that it can be closed before it has opened. */
  static async open(url: string, opening: (socket: NodeSocket) => void): Promise<NodeSocket> {
    const WebSocket = await socketClass();
    const opened = new NodeSocket(
      url,
      new WebSocket(`${url.replace(/^http/, 'ws')}/xudanu?format=json&version=2`),
    );
    const greeted = new Promise((resolve, reject) => opened.waiters.push({ resolve, reject }));
    opening(opened);
    await greeted;
    return opened;
  }

  request<Name extends OperationName>(op: Name, payload: unknown): Promise<ResultOf<Name>> {
    return this.send({ type: 'request', id: this.nextId(), op, payload }) as Promise<
      ResultOf<Name>
    >;
  }

  async call<Name extends OperationName>(
    op: Name,
    ...[payload]: Arguments<Name>
  ): Promise<ValueOf<Name>> {
    return valueOf(await this.request(op, payload));
  }

  /** Returns what ends it. */
  subscribe(
    detector: Detector,
    target: number,
    listener: (event: DetectorEvent) => void,
    refused: () => void,
  ): () => void {
    const id = this.nextId();
    const payload = { detector_type: detector, target_id: target };
    this.listeners.set(id, listener);
    this.send({ type: 'subscribe', id, payload }).catch(() => {
      if (this.listeners.delete(id)) refused();
    });
    return () => {
      if (this.listeners.delete(id)) this.send({ type: 'unsubscribe', id }).catch(() => undefined);
    };
  }

  close(): void {
    if (this.ending !== undefined) return;
    this.ending = new XudanuError('connection_lost', `the connection to ${this.url} was lost`);
    clearInterval(this.watchdog);
    this.listeners.clear();
    this.socket.onmessage = null;
    if (this.socket.terminate === undefined) this.socket.close();
    else this.socket.terminate();
    this.noteClosed?.();
    for (const { reject } of this.waiters.splice(0)) reject(this.ending);
  }

  private send(frame: object): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.ending !== undefined) throw this.ending;
      this.socket.send(JSON.stringify({ v: 2, ...frame }));
      this.waiters.push({ resolve, reject });
    });
  }

  private nextId(): number {
    do this.lastId = (this.lastId + 1) % ID_BOUND;
    while (this.listeners.has(this.lastId));
    return this.lastId;
  }

  private receive(text: string): void {
    this.heardAt = Date.now();
    const frame = frameIn(text);
    if (frame === undefined || frame.code === 'server_shutting_down') this.close();
    else if (frame.type === 'event') this.listeners.get(frame.id)?.(frame.event);
    else if (frame.type === 'error')
      this.waiters.shift()?.reject(new XudanuError(frame.code, frame.message));
    else this.waiters.shift()?.resolve(frame.value);
  }

  /** A node that loses power, or a network that goes away, closes no socket. */
  private async checkAlive(): Promise<void> {
    const { heardAt } = this;
    const silenceMs = Date.now() - heardAt;
    if (silenceMs < PROBE_MS) return;
    if (this.waiters.length === 0) {
      this.heardAt = Date.now();
      this.send({ type: 'heartbeat', id: 0 }).catch(() => undefined);
    } else if (
      (silenceMs > SILENCE_MS_MAX || !(await answersHttp(this.url))) &&
      this.heardAt === heardAt
    ) {
      this.close();
    }
  }
}

export function valueOf<Name extends OperationName>(result: ResultOf<Name>): ValueOf<Name> {
  return (result as { value?: unknown }).value as ValueOf<Name>;
}

function frameIn(text: string): Frame | undefined {
  try {
    return (JSON.parse(text) as Frame | null) ?? undefined;
  } catch {
    return undefined;
  }
}

async function answersHttp(url: string): Promise<boolean> {
  const asking = fetch(`${url}/health`, { method: 'HEAD', signal: AbortSignal.timeout(PROBE_MS) });
  return asking.then(
    ({ ok }) => ok,
    () => false,
  );
}

/** Node.js 20 has none of its own. */
async function socketClass(): Promise<new (url: string) => Socket> {
  const { WebSocket = (await import('ws')).WebSocket } = globalThis as { WebSocket?: unknown };
  return WebSocket as new (url: string) => Socket;
}
