// Creates a work on one node and reads it on another: node hello.js <host:port> <host:port>
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';

async function connect(address) {
  const socket = new WebSocket(`ws://${address}/xudanu?format=json`);
  await once(socket, 'message'); // The handshake.
  const request = async (op, payload) => {
    socket.send(JSON.stringify({ v: 2, type: 'request', id: 1, op, payload }));
    const [data] = await once(socket, 'message');
    return JSON.parse(data);
  };
  await request('session_login_public');
  return { request, close: () => socket.close() };
}

const [first, second] = process.argv.slice(2);
const [writer, reader] = await Promise.all([connect(first), connect(second)]);

const created = await writer.request('work_create', { edition: { text: 'Hello, docuverse.' } });
const work_id = created.value.value;
console.log(`${first} created work ${work_id}`);

let reply;
do {
  await delay(50);
  reply = await reader.request('work_get_edition', { work_id });
} while (reply.code === 'work_not_found');
console.log(`${second} reads: ${reply.value.value.text}`);

writer.close();
reader.close();
