import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';

/** Why an HTTP request or an upgrade is turned away. */
export interface Rejection {
  readonly status: number;
  readonly message: string;
}

/** After an upgrade event there is no response object, so the answer is written by hand. */
export function rejectUpgrade(stream: Duplex, { status, message }: Rejection): void {
  const body = JSON.stringify({ message });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    'X-Content-Type-Options: nosniff',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  stream.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => stream.destroy());
}
