import { batch, signal } from '@preact/signals-core';
import { asError, hasCode, XudanuError } from './errors.js';
import { NodeSocket } from './node-socket.js';
import { Subscriptions } from './subscriptions.js';

const DELAY_MS_MIN = 100;
const DELAY_MS_MAX = 4000;
/** A connection that ends sooner counts as a failed attempt. */
const STEADY_MS = 2000;
/** A request that is in flight at so many losses may be their cause. */
const LOSSES_MAX = 5;

export type ConnectionState =
  | { readonly status: 'connected'; readonly url: string }
  /** `error` is why the last attempt failed, if one has since the last connection. */
  | { readonly status: 'connecting'; readonly error: XudanuError | undefined }
  | { readonly status: 'closed' };

export interface ConnectionOptions {
  readonly urls: readonly string[];
  readonly patienceMs: number;
  /** Logs in on a new socket, before anything else is sent. */
  readonly greet: (socket: NodeSocket) => Promise<void>;
}

/** Keeps a socket open to one of several nodes. */
export class Connection {
  readonly state = signal<ConnectionState>({ status: 'connecting', error: undefined });
  /** It changes whenever what was read may no longer hold, and says why. */
  readonly renewal = signal({ cause: 'connected' });
  readonly subscriptions = new Subscriptions();
  private urls: readonly string[];
  private opening: NodeSocket | undefined;
  private socket: NodeSocket | undefined;
  private readonly waiting = new Set<() => void>();
  private wake: (() => void) | undefined;

  constructor(private readonly options: ConnectionOptions) {
    this.urls = options.urls.map(gatewayOf);
    if (this.urls.length === 0)
      throw new XudanuError('invalid_argument', "give at least one node's URL");
  }

  async keepOpen(): Promise<void> {
    for (let turn = 0, failures = 0; !this.isClosed(); turn = (turn + 1) % this.urls.length) {
      const startedAt = Date.now();
      const wasOpen = await this.visit(this.urls[turn] ?? '');
      failures = wasOpen && Date.now() - startedAt > STEADY_MS ? 0 : failures + 1;
      const rounds = failures / this.urls.length;
      if (rounds > 0 && Number.isInteger(rounds)) await this.rest(DELAY_MS_MIN * 2 ** rounds);
    }
  }

  addNodes(urls: readonly string[]): void {
    this.urls = [...new Set([...this.urls, ...urls.map(gatewayOf)])];
  }

  /** Ends a wait between attempts. */
  hurry(): void {
    this.wake?.();
  }

  /** Runs a task at one node, and from its start at another if that is lost. */
  async persist<Result>(task: (socket: NodeSocket) => Promise<Result>): Promise<Result> {
    for (let losses = 1; ; losses++) {
      try {
        return await task(await this.ready());
      } catch (error) {
        if (!hasCode(error, 'connection_lost') || losses === LOSSES_MAX) throw error;
      }
    }
  }

  ready(): Promise<NodeSocket> {
    return new Promise((resolve, reject) => {
      const look = (): boolean => {
        if (this.socket !== undefined) resolve(this.socket);
        else if (this.isClosed()) reject(new XudanuError('closed', 'the client is closed'));
        else return false;
        return true;
      };
      if (look()) return;
      const timer = setTimeout(() => {
        this.waiting.delete(changed);
        reject(this.offline());
      }, this.options.patienceMs);
      const changed = (): void => {
        clearTimeout(timer);
        look();
      };
      this.waiting.add(changed);
      this.hurry();
    });
  }

  renew(cause: string): void {
    this.subscriptions.moveTo(this.socket);
    this.renewal.value = { cause };
  }

  close(): void {
    this.socket = undefined;
    this.state.value = { status: 'closed' };
    this.opening?.close();
    this.hurry();
    this.tellWaiting();
  }

  /** Resolves when it is over, and says whether it opened. */
  private async visit(url: string): Promise<boolean> {
    let error: XudanuError | undefined;
    try {
      const socket = await NodeSocket.open(url, (opening) => {
        this.opening = opening;
        if (this.isClosed()) opening.close();
      });
      await this.options.greet(socket);
      this.adopt(socket);
      await socket.closed;
    } catch (thrown) {
      error = asError(thrown);
    }
    this.opening?.close();
    this.socket = undefined;
    this.subscriptions.moveTo(undefined);
    if (!this.isClosed()) this.state.value = { status: 'connecting', error };
    return error === undefined;
  }

  private adopt(socket: NodeSocket): void {
    if (this.isClosed()) return;
    this.socket = socket;
    batch(() => {
      this.state.value = { status: 'connected', url: socket.url };
      this.renew('connected');
    });
    this.tellWaiting();
  }

  private tellWaiting(): void {
    for (const changed of this.waiting) changed();
    this.waiting.clear();
  }

  /** Clients that lost one node do not all return at once. */
  private rest(delayMs: number): Promise<void> {
    if (this.isClosed()) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(
        resolve,
        Math.min(delayMs, DELAY_MS_MAX) * (0.5 + Math.random() / 2),
      );
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private isClosed(): boolean {
    return this.state.peek().status === 'closed';
  }

  private offline(): XudanuError {
    const state = this.state.peek();
    const cause = 'error' in state && state.error !== undefined ? ` (${state.error.message})` : '';
    return new XudanuError('offline', `no node can be reached${cause}`);
  }
}

/** As `http(s)://host[:port][/prefix]`. */
export function gatewayOf(given: string): string {
  const spelt = /^\w+:\/\//.test(given) ? given.replace(/^ws/i, 'http') : `http://${given}`;
  if (!/^https?:/i.test(spelt) || !URL.canParse(spelt)) {
    throw new XudanuError('invalid_argument', `${given} is not the URL of a node`);
  }
  const { origin, pathname } = new URL(spelt);
  return origin + pathname.replace(/\/(xudanu\/?)?$/, '');
}
