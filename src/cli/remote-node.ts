import { WebSocket } from 'ws';
import type { OperationName } from '../gateway/protocol/operations.js';
import { BUILT_IN_CLUBS } from '../node/clubs.js';
import type { ErrorCode } from '../gateway/protocol/errors.js';
import { messageOf } from '../runtime/log.js';
import { readToken, tokenFileIn } from '../storage/data-directory.js';
import { variable } from './environment.js';
import { CallError, type Port, type ValueOf } from './port.js';
import { readWhereabouts } from './whereabouts.js';

export const DEFAULT_DATA_DIR = variable('DATA_DIR') ?? './data';
const CONNECT_TIMEOUT_MS = 10_000;
/** Longer than a node waits for a decision, so that this ends only the wait for a frozen node. */
const ANSWER_TIMEOUT_MS = 40_000;

export interface TargetFlags {
  readonly dataDir?: string;
  readonly url?: string;
  readonly token?: string;
  readonly tokenFile?: string;
}

interface Frame {
  readonly type: string;
  readonly code?: ErrorCode;
  readonly message?: string;
  readonly value?: { readonly value?: unknown };
}

interface Waiter {
  readonly resolve: (frame: Frame) => void;
  readonly reject: (error: Error) => void;
}

/** The node answered with an error, and the connection is still good. */
export class RefusedCall extends CallError {
  constructor(
    readonly code: ErrorCode | undefined,
    message: string | undefined,
  ) {
    super(message);
  }
}

/** A command's connection to a running node. Calls may overlap: the node answers them in order. */
export class RemoteNode implements Port {
  private readonly waiters: Waiter[] = [];
  private deadline: NodeJS.Timeout | undefined;
  private loss: CallError | undefined;

  private constructor(
    private readonly socket: WebSocket,
    private readonly url: string,
  ) {
    socket.on('message', (data: Buffer) => this.receive(data));
    socket.on('error', (error) => this.lose(error));
    socket.on('close', () => this.lose(new Error('it closed the connection')));
  }

  /** Signs in as the operator if there is a token, and otherwise as the public. */
  static async use<T>(flags: TargetFlags, task: (node: RemoteNode) => Promise<T>): Promise<T> {
    const folder = flags.dataDir ?? (flags.url === undefined ? DEFAULT_DATA_DIR : undefined);
    const found = folder === undefined ? undefined : readWhereabouts(folder);
    const url = flags.url ?? found?.url;
    if (url === undefined) {
      throw new CallError(
        `no node is running on ${folder ?? ''}; give the --data-dir or --url of one`,
      );
    }
    const socket = new WebSocket(endpointOf(url), {
      handshakeTimeout: CONNECT_TIMEOUT_MS,
      // A data directory gives an address of this machine, which a certificate seldom names.
      rejectUnauthorized: flags.url !== undefined,
    });
    const node = new RemoteNode(socket, url);
    try {
      await node.nextFrame();
      // Another program may have taken the port of a node that was killed.
      if (
        flags.url === undefined &&
        (await node.call('federation_info')).server_id !== found?.node_id
      ) {
        throw new CallError(`no node is running on ${folder ?? ''}; another one is at ${url}`);
      }
      await node.signIn(tokenOf(flags, folder));
      return await task(node);
    } finally {
      socket.terminate();
    }
  }

  async call<Name extends OperationName>(op: Name, payload?: object): Promise<ValueOf<Name>> {
    this.socket.send(JSON.stringify({ v: 2, type: 'request', id: 1, op, payload }));
    const { type, code, message, value } = await this.nextFrame();
    if (type === 'response') return value?.value as ValueOf<Name>;
    if (code === 'lock_failed')
      throw new CallError(`that is not the admin.token of the node at ${this.url}`);
    if (code !== 'admin_required') throw new RefusedCall(code, message);
    throw new CallError(
      "this needs the operator's token: give --data-dir, --token-file or --token",
    );
  }

  private async signIn(token: string | undefined): Promise<void> {
    const operator = { club_id: BUILT_IN_CLUBS.admin, credential: { Password: token } };
    if (token === undefined) await this.call('session_login_public');
    else await this.call('session_authenticate', operator);
  }

  private nextFrame(): Promise<Frame> {
    if (this.loss !== undefined) return Promise.reject(this.loss);
    return new Promise((resolve, reject) => {
      this.waiters.push({ resolve, reject });
      if (this.waiters.length === 1) this.resetDeadline();
    });
  }

  private receive(data: Buffer): void {
    try {
      const frame = JSON.parse(data.toString()) as Frame;
      this.waiters.shift()?.resolve(frame);
      this.resetDeadline();
    } catch (error) {
      this.lose(error);
    }
  }

  private resetDeadline(): void {
    clearTimeout(this.deadline);
    if (this.waiters.length === 0) return;
    const silence = `it did not answer in ${ANSWER_TIMEOUT_MS / 1000} seconds`;
    this.deadline = setTimeout(() => this.lose(new Error(silence)), ANSWER_TIMEOUT_MS);
  }

  private lose(cause: unknown): void {
    clearTimeout(this.deadline);
    const message = `cannot reach the node at ${this.url}: ${messageOf(cause)}`;
    this.loss ??= new CallError(message, { cause });
    for (const { reject } of this.waiters.splice(0)) reject(this.loss);
  }
}

export function tokenOf(
  { token, tokenFile }: TargetFlags,
  folder: string | undefined,
): string | undefined {
  if (token !== undefined) return token.trim();
  const file = tokenFile ?? (folder && tokenFileIn(folder));
  return file === undefined ? process.env['XUDANU_TOKEN']?.trim() : readToken(file);
}

export function endpointOf(text: string): URL {
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  if (url === null || !/^(http|ws)s?:$/.test(url.protocol)) {
    throw new Error("--url is not a gateway's address, such as http://127.0.0.1:8080");
  }
  url.pathname = `${url.pathname.replace(/\/*(\/xudanu\/*)?$/, '')}/xudanu`;
  url.search = '?format=json';
  url.hash = '';
  return url;
}
