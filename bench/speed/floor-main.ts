// The least that a durable answer can cost: a WebSocket server that flushes a message and echoes it.
import type { AddressInfo } from 'node:net';
import { Level } from 'level';
import { WebSocketServer } from 'ws';
import { scratchFolder } from '../harness/scratch.js';

const db = new Level<string, Buffer>(scratchFolder(), { valueEncoding: 'buffer' });
await db.open();
let count = 0;

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
  process.stdout.write(`ws://127.0.0.1:${(server.address() as AddressInfo).port}\n`);
});
server.on('connection', (socket) => {
  socket.on('message', (message: Buffer) => {
    const key = String(count++).padStart(8, '0');
    void db.put(key, message, { sync: true }).then(() => socket.send(message, { binary: false }));
  });
});
