import { once } from 'node:events';
import { createServer } from 'node:net';
import { messageOf } from '../../runtime/log.js';
import { HOST, type Place } from './layout.js';

/** Comes before any node starts: the others would pin a stranger on one of the ports as a voter. */
export async function checkPortsAreFree(places: readonly Place[]): Promise<void> {
  for (const { port, address } of places) {
    const server = createServer((socket) => socket.destroy());
    try {
      await once(server.listen(port, HOST), 'listening');
    } catch (error) {
      const isBusy = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      const cause = isBusy ? 'the port is in use' : messageOf(error);
      const advice = '--port gives the first of four others';
      throw new Error(`cannot listen on ${address}: ${cause}; ${advice}`, { cause: error });
    }
    await once(server.close(), 'close');
  }
}
