import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const LOOPBACK = '127.0.0.1';

/** A TCP relay on loopback, which can delay or hold what passes in each direction. */
export class Proxy {
  /** The loopback port that it leads to. With none, it hangs up on every caller. */
  target: number | undefined;
  delayMs = 0;
  private readonly holds = { inward: 0, outward: 0 };
  private readonly sockets = new Map<Socket, keyof Proxy['holds']>();
  private readonly server = createServer({ noDelay: true }, (caller) => this.relay(caller));

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  static async start(): Promise<Proxy> {
    const proxy = new Proxy();
    await once(proxy.server.listen(0, LOOPBACK), 'listening');
    return proxy;
  }

  /** Reads nothing more in one direction, until the returned function is called. */
  hold(direction: keyof Proxy['holds']): () => void {
    const change = (by: number): void => {
      this.holds[direction] += by;
      for (const socket of this.sockets.keys()) this.regulate(socket);
    };
    change(1);
    return () => change(-1);
  }

  reset(): void {
    for (const socket of this.sockets.keys()) socket.destroy();
  }

  close(): void {
    this.reset();
    this.server.close();
  }

  private relay(caller: Socket): void {
    if (this.target === undefined) {
      caller.destroy();
      return;
    }
    const callee = connect({ host: LOOPBACK, port: this.target, noDelay: true });
    this.forward(caller, callee, 'inward');
    this.forward(callee, caller, 'outward');
  }

  private forward(from: Socket, to: Socket, direction: keyof Proxy['holds']): void {
    let last = Promise.resolve();
    const later = (pass: () => unknown): void => {
      const due = new Promise((resolve) =>
        this.delayMs === 0 ? resolve(0) : setTimeout(resolve, this.delayMs),
      );
      last = Promise.all([last, due]).then(() => void pass());
    };
    this.sockets.set(from, direction);
    from.on('error', () => from.destroy());
    from.on('data', (chunk) => later(() => to.writable && to.write(chunk)));
    from.on('close', () => {
      this.sockets.delete(from);
      later(() => to.destroy());
    });
    this.regulate(from);
  }

  private regulate(socket: Socket): void {
    const direction = this.sockets.get(socket);
    if (direction !== undefined && this.holds[direction] > 0) socket.pause();
    else socket.resume();
  }
}
