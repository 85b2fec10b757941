// The least that a client needs: one request at a time, each answered by the next frame.
import { once } from 'node:events';
import { WebSocket } from 'ws';

export async function connect(address) {
  const socket = new WebSocket(`ws://${address}/xudanu?format=json`);
  await once(socket, 'message'); // The handshake.
  const call = async (op, payload) => {
    socket.send(JSON.stringify({ v: 2, type: 'request', id: 1, op, payload }));
    const reply = JSON.parse((await once(socket, 'message'))[0]);
    if (reply.type === 'error') throw Object.assign(new Error(reply.message), { code: reply.code });
    return reply.value.value;
  };
  await call('session_login_public');
  return { call, close: () => socket.close() };
}
