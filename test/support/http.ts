// Requests with any headers, which `fetch` would not send.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

const UPGRADE = {
  connection: 'upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==',
};

/** An upgraded connection stays open until the test ends, and is given as `socket`. */
export function ask(url, headers = {}, method = 'GET', body = undefined) {
  return new Promise((resolve, reject) => {
    request(url, { method, headers, agent: false })
      .on('error', reject)
      .on('upgrade', (_, socket) => resolve({ status: 101, socket: kept(socket) }))
      .on('response', async (response) => {
        const { statusCode: status, headers } = response;
        resolve({ status, headers, body: await text(response) });
      })
      .end(body);
  });
}

export function upgrade(url, headers = {}, path = '/xudanu?format=json') {
  return ask(url + path, { ...UPGRADE, ...headers });
}

export async function rawSocket(url) {
  const socket = kept(connect(Number(new URL(url).port), '127.0.0.1'));
  await once(socket, 'connect');
  return socket;
}

export function closing(socket) {
  return new Promise((resolve) => socket.resume().once('close', resolve));
}

/** The start of a binary WebSocket frame that claims `length` bytes, with a mask of zeros. */
export function frameHeader(length) {
  const header = Buffer.alloc(14);
  header.writeUInt16BE(0x82ff);
  header.writeBigUInt64BE(BigInt(length), 2);
  return header;
}

function kept(socket) {
  onTestFinished(() => void socket.destroy());
  return socket.on('error', () => {});
}
