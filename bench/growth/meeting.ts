// What two nodes say to each other when they meet again, one edit apart.
import assert from 'node:assert/strict';
import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { BenchNode } from '../drivers/bench-node.js';
import { isolated } from '../harness/isolated.js';

/** For what still travels once the digests agree, such as receipts. */
const LINGER_MS = 200;
const INSERTED = 'Once more. ';

interface Source {
  readonly dataDir: string;
  /** Where the other node remembers it to be. */
  readonly port: number;
}

/** Gives the TCP payload both ways, in bytes, handshakes included. The two must start out level. */
export const meetAgain = isolated(
  { module: import.meta.url, label: 'works-meeting', isOurs: true },
  async ({ dataDir, port }: Source, otherDataDir: string, id: number) => {
    const source = await BenchNode.start(dataDir, { port });
    const { reader } = source.node;
    const expected = INSERTED + reader.text(id);
    await source.editFrom(id, reader.version(id), [[0, 0, INSERTED]]);

    // Both ends are in this process, so each connection has exactly one dialling socket here.
    const sockets: Socket[] = [];
    subscribe('net.client.socket', (message) => {
      sockets.push((message as { socket: Socket }).socket);
    });
    const other = await BenchNode.start(otherDataDir);
    await other.levelWith(source);
    await pause(LINGER_MS);
    const bytes = sockets.reduce((sum, at) => sum + at.bytesRead + at.bytesWritten, 0);

    assert(bytes > 0, 'the connection was not seen');
    assert.equal(other.node.reader.text(id), expected);
    await Promise.all([source.stop(), other.stop()]);
    return bytes;
  },
);
