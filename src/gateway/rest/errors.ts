// How every failure is told to a REST client.
import { BlobRefusal } from '../../blobs/refusal.js';
import { type PublishingFault, PublishingRefusal } from '../../node/publishing/refusal.js';
import { NoRoomRefusal, Refusal } from '../../runtime/refusal.js';
import { BLOB_STATUSES } from '../http/replies.js';
import { type ErrorCode, ProtocolError } from '../protocol/errors.js';

export interface Particulars {
  readonly details?: string | readonly string[];
  readonly code?: string;
  readonly currentVersion?: number;
}

export class RestError extends Error {
  override readonly name = 'RestError';

  constructor(
    readonly status: number,
    message: string,
    readonly particulars: Particulars = {},
  ) {
    super(message);
  }
}

export const badRequest = (message: string): RestError => new RestError(400, message);
export const unauthorized = (): RestError => new RestError(401, 'Unauthorized');
export const notFound = (): RestError => new RestError(404, 'Not found');

export function forbidden(details = ''): RestError {
  return new RestError(403, 'Forbidden', details === '' ? {} : { details });
}

export function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw notFound();
  return value;
}

const PUBLISHING_FAULTS: Readonly<Record<PublishingFault, (message: string) => RestError>> = {
  invalid: badRequest,
  forbidden,
  unknown: notFound,
  'key-taken': (details) => new RestError(409, 'Natural key conflict', { details }),
  spent: (message) => new RestError(409, message),
  lapsed: (message) => new RestError(410, message),
  oversized: (message) => new RestError(413, message),
  'open-federation': (message) => new RestError(403, message, { code: 'OPEN_FEDERATION' }),
};

const STATUSES: Partial<Record<ErrorCode, number>> = {
  invalid_argument: 400,
  lock_failed: 429,
  not_accepting_connections: 503,
  server_shutting_down: 503,
};

/** `undefined` for a fault of the node's own. */
export function restErrorOf(error: unknown): RestError | undefined {
  if (error instanceof RestError) return error;
  if (error instanceof PublishingRefusal) return PUBLISHING_FAULTS[error.fault](error.message);
  if (error instanceof NoRoomRefusal) return new RestError(507, error.message);
  if (error instanceof BlobRefusal) {
    if (error.fault === 'unknown') return notFound();
    return new RestError(BLOB_STATUSES[error.fault], error.message);
  }
  if (!(error instanceof Refusal || error instanceof ProtocolError)) return undefined;
  if (error.code === 'not_authorized') return forbidden();
  if (error.code === 'not_found' || error.code === 'work_not_found') return notFound();
  const status = STATUSES[error.code];
  return status === undefined ? undefined : new RestError(status, error.message);
}
