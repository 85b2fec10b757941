import type { WebSocket } from 'ws';
import { WEBSOCKET_MESSAGE_BYTES_MAX } from './limits.js';

/** For both ends of a WebSocket. What it carries is encrypted, and would not compress. */
export const WEBSOCKET_SETTINGS = {
  perMessageDeflate: false,
  maxPayload: WEBSOCKET_MESSAGE_BYTES_MAX,
  autoPong: false,
} as const;

/** Proxies may ping. Answering every ping would let a peer that reads nothing pile up answers. */
export function answerPings(webSocket: WebSocket): void {
  webSocket.on('ping', (data) => {
    if (webSocket.bufferedAmount <= WEBSOCKET_MESSAGE_BYTES_MAX) webSocket.pong(data);
  });
}
