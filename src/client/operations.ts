// The types of calls come from the node's own table. None of its code is loaded.
import type { z } from 'zod';
import type { OperationName, OPERATIONS, ResultOf } from '../gateway/protocol/operations.js';

export type { OperationName, ResultOf };

type Table = typeof OPERATIONS;
type ValueIn<Result> = Result extends { value: infer Value } ? Value : undefined;

export type PayloadOf<Name extends OperationName> = z.input<Table[Name]['payload']>;
export type ValueOf<Name extends OperationName> = ValueIn<ResultOf<Name>>;
export type Arguments<Name extends OperationName> =
  undefined extends PayloadOf<Name> ? [payload?: PayloadOf<Name>] : [payload: PayloadOf<Name>];

/** One connection to one node. Its calls are not retried. */
export interface Port {
  readonly url: string;
  call<Name extends OperationName>(op: Name, ...payload: Arguments<Name>): Promise<ValueOf<Name>>;
}

export interface RequestKey {
  readonly client_id: string;
  readonly counter: number;
}

type Effectful = {
  [Name in OperationName]: Table[Name]['permission'] extends 'read' ? never : Name;
}[OperationName];

/**
 * What becomes of a request whose connection was lost. It is sent `again`, or only `once`; or it
 * is given a key and sent again, provided that it has the listed fields.
 */
type Repetition = 'again' | 'once' | readonly string[];

/** An operation that only reads is sent again, and every other must be here. */
const REPETITIONS: Readonly<Record<Effectful, Repetition>> = {
  document_create: [],
  document_add: ['base_version'],
  link_create: [],
  work_transclude: ['base_version', 'source_version'],
  work_create: [],
  work_merge_delta: [],
  work_resolve: ['base_version'],
  admin_is_accepting_connections: 'again',
  admin_active_sessions: 'again',
  admin_server_info: 'again',
  blob_upload: 'again',
  overlay_apply: 'again',
  account_grants: 'again',
  club_by_name: 'again',
  club_id_by_name: 'again',
  membership_sync: 'again',
  membership_list: 'again',
  membership_verify: 'again',
  governance_log: 'again',
  governance_status: 'again',
  federation_status: 'again',
  admin_server_health: 'again',
  work_can_read: 'again',
  work_can_revise: 'again',
  session_connect: 'again',
  session_ticket: 'again',
  server_stats: 'again',
  work_preview_merge: 'again',
  work_grab: 'again',
  admin_accept_connections: 'once',
  admin_shutdown: 'once',
  account_create: 'once',
  account_change_password: 'once',
  club_create: 'once',
  club_create_named: 'once',
  club_add_member: 'once',
  club_remove_member: 'once',
  edition_store: 'once',
  edition_rebind: 'once',
  work_sponsor: 'once',
  work_unsponsor: 'once',
  work_endorse: 'once',
  work_retract: 'once',
  edition_endorse: 'once',
  edition_retract: 'once',
  membership_leave: 'once',
  governance_propose: 'once',
  federation_invite: 'once',
  federation_propose: 'once',
  federation_approve: 'once',
  federation_withdraw: 'once',
  federation_rotate_key: 'once',
  link_update: 'once',
  link_delete: 'once',
  admin_recorder_create: 'once',
  admin_recorder_record: 'once',
  admin_recorder_list: 'once',
  admin_recorder_get: 'once',
  admin_recorder_results: 'once',
  admin_recorder_add_reference: 'once',
  admin_recorder_remove_reference: 'once',
  admin_recorder_extinguish: 'once',
  admin_recorder_purge: 'once',
  work_set_read_club: 'once',
  work_set_edit_club: 'once',
  session_disconnect: 'once',
  session_login: 'once',
  session_login_by_name: 'once',
  session_challenge: 'once',
  session_login_public: 'once',
  session_authenticate: 'once',
  session_sign_out: 'once',
  work_revise: 'once',
  work_release: 'once',
  work_save_and_release: 'once',
  work_revise_delta: 'once',
  work_restore: 'once',
  work_archive: 'once',
  work_unarchive: 'once',
};

/** The payload as it is to be sent, and whether it is safe to send twice. */
export function repeatable(
  op: OperationName,
  payload: unknown,
  newKey: () => RequestKey,
): { payload: unknown; isRepeatable: boolean } {
  const repetition = op in REPETITIONS ? REPETITIONS[op as Effectful] : 'again';
  if (typeof repetition === 'string') return { payload, isRepeatable: repetition === 'again' };
  const fields = (payload ?? {}) as Readonly<Record<string, unknown>>;
  if (repetition.some((name) => typeof fields[name] !== 'string'))
    return { payload, isRepeatable: false };
  return {
    payload: { ...fields, request_key: fields.request_key ?? newKey() },
    isRepeatable: true,
  };
}
