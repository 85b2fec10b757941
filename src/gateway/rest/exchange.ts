// A request and its answer, apart from the socket that carries them.
import type { IncomingHttpHeaders } from 'node:http';
import type { Node } from '../../node/node.js';
import type { Log } from '../../runtime/log.js';
import type { Representation } from '../http/replies.js';
import type { Sessions } from '../sessions.js';
import type { Visitor } from '../visitor.js';
import type { Evaluators } from './evaluation/evaluators.js';

export interface Services {
  readonly node: Node;
  readonly sessions: Sessions;
  readonly version: string;
  /** The operator's secret. */
  readonly token: string | undefined;
  readonly evaluators: Evaluators;
  readonly log: Log;
}

export interface RestRequest {
  readonly method: string;
  /** As it was sent: neither decoded nor normalised. */
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  readonly visitor: Visitor;
  /** The node's own, as the client knows it. */
  readonly origin: string;
  /** Whether it comes from a page that may not act with the user's cookie. */
  readonly isCrossSite: boolean;
  /** Whether the client has hung up. */
  readonly isGone: () => boolean;
}

export type Headers = Record<string, string>;

export type RestResponse = { readonly status: number; readonly headers: Headers } & (
  { readonly json: string } | { readonly bytes: Representation }
);
