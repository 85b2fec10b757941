import type { ErrorCode as NodeErrorCode } from '../gateway/protocol/errors.js';

/**
 * The node's codes, and three of the client's. `offline`: no node could be reached in time.
 * `connection_lost`: a write that cannot safely be repeated may or may not have been made.
 */
export type ErrorCode = NodeErrorCode | 'offline' | 'connection_lost' | 'closed';

export class XudanuError extends Error {
  override readonly name = 'XudanuError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: readonly ErrorCode[]): error is XudanuError {
  return error instanceof XudanuError && codes.includes(error.code);
}

export function asError(thrown: unknown): XudanuError {
  if (thrown instanceof XudanuError) return thrown;
  return new XudanuError('internal', thrown instanceof Error ? thrown.message : String(thrown));
}
