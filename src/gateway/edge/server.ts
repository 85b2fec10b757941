import { createServer, IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import {
  HANDSHAKE_MS_MAX,
  HTTP_REQUEST_MS_MAX,
  HTTP_SILENCE_MS_MAX,
} from '../../runtime/limits.js';
import type { Certificate } from './certificate.js';

/** Node takes any `Upgrade` away from the routes. Clients that offer h2c expect to be answered without it. */
class Request extends IncomingMessage {
  private offersUpgrade = false;

  get upgrade(): boolean {
    return (
      this.offersUpgrade &&
      (this.method === 'CONNECT' || /websocket/i.test(this.headers.upgrade ?? ''))
    );
  }

  set upgrade(isOffered: boolean | null) {
    this.offersUpgrade = isOffered === true;
  }
}

const OPTIONS = {
  IncomingMessage: Request,
  headersTimeout: HANDSHAKE_MS_MAX,
  requestTimeout: HTTP_REQUEST_MS_MAX,
  /** Longer than proxies keep an idle connection, so that they never reuse one as it closes. */
  keepAliveTimeout: 72_000,
  connectionsCheckingInterval: 1000,
};

/** An HTTP or HTTPS server that waits for no client for ever. */
export function serverFor(handler: RequestListener, certificate: Certificate | undefined): Server {
  const server = certificate === undefined ? createServer(OPTIONS) : secureServerFor(certificate);
  return server.setTimeout(HTTP_SILENCE_MS_MAX).on('request', handler);
}

function secureServerFor(certificate: Certificate): Server {
  const options = { ...OPTIONS, ...certificate.pems, handshakeTimeout: HANDSHAKE_MS_MAX };
  const server = createSecureServer(options);
  // A client can ask for a new handshake at little cost to itself.
  server.on('secureConnection', (socket) => socket.disableRenegotiation());
  server.once(
    'close',
    certificate.subscribe((pems) => server.setSecureContext(pems)),
  );
  return server;
}
