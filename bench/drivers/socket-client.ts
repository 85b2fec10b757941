import { once } from 'node:events';
import { WebSocket } from 'ws';
import type { Port, ValueOf } from '../../src/cli/port.js';
import { endpointOf } from '../../src/cli/remote-node.js';
import type { DetectorEvent } from '../../src/gateway/protocol/frames.js';
import type { OperationName } from '../../src/gateway/protocol/operations.js';

const FRAME_IDS = 0x10000;

interface Frame {
  readonly type: string;
  readonly id: number;
  readonly message?: string;
  readonly value?: { readonly value?: unknown };
  readonly event?: DetectorEvent;
}

interface Waiter {
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: Error) => void;
}

/** Protocol v2 in JSON, as the public, with as little work of its own as can be. Calls may overlap. */
export class SocketClient implements Port {
  private readonly waiters = new Map<number, Waiter>();
  private readonly listeners = new Map<number, (revision: number) => void>();
  private nextId = 0;
  private loss: Error | undefined;

  private constructor(private readonly socket: WebSocket) {
    socket.on('message', (data: Buffer) => this.receive(JSON.parse(data.toString()) as Frame));
    socket.on('error', (error) => this.lose(error));
    socket.on('close', (code) => this.lose(new Error(`the socket closed with ${code}`)));
  }

  static async connect(url: string): Promise<SocketClient> {
    const client = new SocketClient(new WebSocket(endpointOf(url)));
    await once(client.socket, 'open');
    await client.call('session_login_public');
    return client;
  }

  call<Name extends OperationName>(op: Name, payload?: object): Promise<ValueOf<Name>> {
    return this.exchange('request', op, payload) as Promise<ValueOf<Name>>;
  }

  async onRevision(workId: number, listener: (revision: number) => void): Promise<void> {
    this.listeners.set(this.nextId, listener);
    await this.exchange('subscribe', undefined, { detector_type: 'revision', target_id: workId });
  }

  close(): void {
    this.socket.close();
  }

  private exchange(type: string, op: string | undefined, payload?: object): Promise<unknown> {
    if (this.loss !== undefined) return Promise.reject(this.loss);
    const id = this.nextId;
    if (this.waiters.has(id)) return Promise.reject(new Error('every frame id awaits an answer'));
    this.nextId = (id + 1) % FRAME_IDS;
    this.socket.send(JSON.stringify({ v: 2, type, id, op, payload }));
    return new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject }));
  }

  private receive({ type, id, message, value, event }: Frame): void {
    if (event?.type === 'work_revised') this.listeners.get(id)?.(event.payload.revision);
    if (type !== 'response' && type !== 'error') return;
    const waiter = this.waiters.get(id);
    this.waiters.delete(id);
    if (type === 'response') waiter?.resolve(value?.value);
    else waiter?.reject(new Error(`the node refused: ${message ?? ''}`));
  }

  private lose(error: Error): void {
    this.loss ??= error;
    for (const { reject } of this.waiters.values()) reject(this.loss);
    this.waiters.clear();
  }
}
