import { connect, createServer, type Socket } from 'node:net';
import { portOf, serve, withPort } from './libp2p-nodes.js';

export type Damage = 'reset' | 'end' | 'corrupt';

/** A loopback TCP relay in front of a node, which can stall or damage what passes through. */
export class FaultyProxy {
  address = '';
  /** The chunks that have passed, in both directions. */
  chunks = 0;
  bytes = 0;
  /** Applies to the chunk of this number in each later connection. */
  fault: { chunk: number; damage: Damage } | undefined;
  faultsApplied = 0;

  readonly #sockets = new Set<Socket>();

  static async before(address: string): Promise<FaultyProxy> {
    const proxy = new FaultyProxy();
    const server = createServer({ noDelay: true }, (client) => proxy.#relay(client, address));
    proxy.address = withPort(address, await serve(server));
    return proxy;
  }

  get openSockets(): number {
    return this.#sockets.size;
  }

  /** Passes nothing more and closes nothing, as when a machine loses power. */
  freeze(): void {
    for (const socket of this.#sockets) socket.pause();
  }

  thaw(): void {
    for (const socket of this.#sockets) socket.resume();
  }

  #relay(client: Socket, address: string): void {
    const server = connect({ host: '127.0.0.1', port: portOf(address), noDelay: true });
    const fault = this.fault;
    let count = 0;
    for (const [from, to] of [
      [client, server],
      [server, client],
    ] as const) {
      this.#sockets.add(from);
      from.on('error', () => from.destroy());
      from.on('close', () => {
        this.#sockets.delete(from);
        to.resume().destroySoon();
      });
      from.on('data', (chunk: Buffer) => {
        this.chunks += 1;
        this.bytes += chunk.length;
        if (fault !== undefined && count++ === fault.chunk) {
          this.faultsApplied += 1;
          damage(fault.damage, chunk, from, to);
        } else if (to.writable) {
          to.write(chunk);
        }
      });
    }
  }
}

function damage(kind: Damage, chunk: Buffer, from: Socket, to: Socket): void {
  if (kind === 'corrupt') {
    to.write(chunk.map((byte) => byte ^ 0xff));
  } else if (kind === 'end') {
    to.end(chunk.subarray(0, chunk.length >> 1));
  } else {
    for (const socket of [from, to]) {
      if (socket.writableEnded || socket.connecting) socket.destroy();
      else socket.resetAndDestroy();
    }
  }
}
