/** The error codes of protocol v2 that the node itself gives. */
export type RefusalCode =
  | 'not_authorized'
  | 'lock_failed'
  | 'already_exists'
  | 'club_not_found'
  | 'not_found'
  | 'not_grabbed'
  | 'already_grabbed'
  | 'invalid_argument'
  | 'work_not_found'
  | 'internal'
  | 'server_shutting_down';

/** A request that the node will not carry out. Nothing has changed. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly code: RefusalCode,
    message: string,
  ) {
    super(message);
  }
}

/** Protocol v2 has no code of its own for it. */
export class NoRoomRefusal extends Refusal {
  constructor(detail = 'it serves reads, and takes writes again once there is room') {
    super('internal', `this node's disk is full: ${detail}`);
  }
}
