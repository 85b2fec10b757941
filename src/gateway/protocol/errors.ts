/** In the order of their numbers in the binary codec. */
export const ERROR_CODES = [
  'not_authorized',
  'not_found',
  'already_exists',
  'not_grabbed',
  'already_grabbed',
  'session_required',
  'invalid_argument',
  'type_mismatch',
  'lock_failed',
  'session_not_found',
  'work_not_found',
  'club_not_found',
  'edition_not_found',
  'internal',
  'protocol_error',
  'admin_required',
  'unauthorized',
  'server_shutting_down',
  'not_accepting_connections',
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function malformed(message: string): ProtocolError {
  return new ProtocolError('protocol_error', message);
}
