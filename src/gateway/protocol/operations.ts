// The one table of operations. Decoding, permissions and the handlers' types all come from it.
import { z } from 'zod';
import * as federation from './federation-shapes.js';
import { nothing, onWork, type Operation } from './operation.js';
import type { Result } from './results.js';
import { assertions, credential, deltaOps, limit, natural, requestKey } from './shapes.js';
import { editionIn } from './work-shapes.js';

const onDocument = z.object({ document_id: natural });
const onProposal = z.object({ proposal_id: z.string() });
const force = z.boolean().nullish();
const optionalVersion = z.string().nullish();

// Opcodes below 0x4000 are upstream's, and the rest are ours.
export const OPERATIONS = {
  session_connect: { opcode: 0x0001, permission: 'none', payload: nothing, results: ['id'] },
  session_disconnect: { opcode: 0x0002, permission: 'none', payload: nothing, results: ['void'] },
  session_login_public: {
    opcode: 0x0006,
    permission: 'session',
    payload: nothing,
    results: ['id'],
  },
  session_authenticate: {
    opcode: 0x0005,
    permission: 'session',
    payload: z.object({ club_id: natural, credential }),
    results: ['ids'],
  },
  server_stats: { opcode: 0x0601, permission: 'login', payload: nothing, results: ['server_info'] },

  work_create: {
    opcode: 0x0301,
    permission: 'login',
    payload: z.object({ edition: editionIn, request_key: requestKey }),
    results: ['id'],
  },
  work_get_edition: { opcode: 0x0302, permission: 'read', payload: onWork, results: ['edition'] },
  work_revise: {
    opcode: 0x0303,
    permission: 'edit',
    payload: onWork.extend({ edition: editionIn }),
    results: ['humber'],
  },
  work_grab: { opcode: 0x0304, permission: 'edit', payload: onWork, results: ['void'] },
  work_release: { opcode: 0x0305, permission: 'session', payload: onWork, results: ['void'] },
  work_is_grabbed: { opcode: 0x0306, permission: 'read', payload: onWork, results: ['boolean'] },
  work_grabber: { opcode: 0x0307, permission: 'read', payload: onWork, results: ['humber'] },
  work_revision_count: { opcode: 0x030e, permission: 'read', payload: onWork, results: ['humber'] },
  work_fetch_revision: {
    opcode: 0x030f,
    permission: 'read',
    payload: onWork.extend({ number: natural }),
    results: ['edition', 'void'],
  },
  work_list: {
    opcode: 0x0314,
    permission: 'read',
    payload: z
      .object({ limit, after: natural.nullish(), archived: z.boolean().nullish() })
      .nullish(),
    results: ['work_list'],
  },
  work_revise_delta: {
    opcode: 0x0316,
    permission: 'edit',
    payload: onWork.extend({ base_revision: natural, ops: deltaOps }),
    results: ['humber', 'edition'],
  },

  federation_info: {
    opcode: 0x1401,
    permission: 'none',
    payload: nothing,
    results: ['federation_info_result'],
  },
  federation_peers: {
    opcode: 0x1402,
    permission: 'none',
    payload: nothing,
    results: ['federation_peers_result'],
  },
  membership_leave: {
    opcode: 0x1907,
    permission: 'admin',
    payload: z.object({ force }).nullish(),
    results: ['membership_leave_result'],
  },
  membership_list: {
    opcode: 0x1908,
    permission: 'login',
    payload: nothing,
    results: ['membership_list_result'],
  },
  membership_verify: {
    opcode: 0x1909,
    permission: 'login',
    payload: z.object({ server_id: z.string() }),
    results: ['membership_verify_result'],
  },
  governance_propose: {
    opcode: 0x1b01,
    permission: 'admin',
    payload: z.object({ transactions: federation.transactions, force }),
    results: ['governance_propose_result'],
  },
  governance_log: {
    opcode: 0x1b05,
    permission: 'login',
    payload: z.object({ limit, after: natural.nullish() }).nullish(),
    results: ['governance_log_result'],
  },
  governance_status: {
    opcode: 0x1b06,
    permission: 'login',
    payload: nothing,
    results: ['governance_status_result'],
  },

  work_version: { opcode: 0x4001, permission: 'read', payload: onWork, results: ['string'] },
  work_fetch_version: {
    opcode: 0x4002,
    permission: 'read',
    payload: onWork.extend({ version: z.string() }),
    results: ['edition'],
  },
  work_merge_delta: {
    opcode: 0x4003,
    permission: 'edit',
    payload: onWork.extend({ base_version: z.string(), ops: deltaOps, request_key: requestKey }),
    results: ['humber'],
  },
  work_history: {
    opcode: 0x4004,
    permission: 'read',
    payload: onWork.extend({ limit, before: natural.nullish() }),
    results: ['history'],
  },
  work_conflicts: {
    opcode: 0x4005,
    permission: 'read',
    payload: onWork.extend({ limit, start: natural.nullish() }),
    results: ['conflicts'],
  },
  work_resolve: {
    opcode: 0x4006,
    permission: 'edit',
    payload: onWork.extend({
      conflict_id: natural,
      text: z.string(),
      base_version: optionalVersion,
      request_key: requestKey,
    }),
    results: ['humber'],
  },
  work_attribution: {
    opcode: 0x4007,
    permission: 'read',
    payload: onWork.extend({ limit, start: natural.nullish() }),
    results: ['attribution'],
  },
  work_restore: {
    opcode: 0x4008,
    permission: 'edit',
    payload: onWork.extend({ number: natural }),
    results: ['humber'],
  },
  work_archive: { opcode: 0x4009, permission: 'edit', payload: onWork, results: ['void'] },
  work_unarchive: { opcode: 0x400a, permission: 'edit', payload: onWork, results: ['void'] },

  document_create: {
    opcode: 0x4101,
    permission: 'login',
    payload: z.object({ assertions: assertions.nullish(), request_key: requestKey }).nullish(),
    results: ['id'],
  },
  document_add: {
    opcode: 0x4102,
    permission: 'edit',
    payload: onDocument.extend({
      assertions,
      base_version: optionalVersion,
      request_key: requestKey,
    }),
    results: ['string'],
  },
  document_materialize: {
    opcode: 0x4103,
    permission: 'read',
    payload: onDocument.extend({ root_id: natural, version: optionalVersion }),
    results: ['materialized'],
  },
  document_materialize_span: {
    opcode: 0x4104,
    permission: 'read',
    payload: onDocument.extend({ span_id: natural, version: optionalVersion }),
    results: ['materialized'],
  },
  document_version: {
    opcode: 0x4105,
    permission: 'read',
    payload: onDocument,
    results: ['string'],
  },
  document_history: {
    opcode: 0x4106,
    permission: 'read',
    payload: onDocument.extend({ limit, before: natural.nullish() }),
    results: ['history'],
  },
  document_list: {
    opcode: 0x4107,
    permission: 'read',
    payload: z.object({ limit, after: natural.nullish() }).nullish(),
    results: ['document_list'],
  },

  federation_status: {
    opcode: 0x4201,
    permission: 'login',
    payload: nothing,
    results: ['federation_status'],
  },
  federation_invite: {
    opcode: 0x4202,
    permission: 'admin',
    payload: z.object({ lifetime: limit }).nullish(),
    results: ['invite'],
  },
  federation_propose: {
    opcode: 0x4203,
    permission: 'admin',
    payload: z.object({ motion: federation.motion, reason: z.string().nullish(), force }),
    results: ['verdict'],
  },
  federation_approve: {
    opcode: 0x4204,
    permission: 'admin',
    payload: onProposal.extend({ force }),
    results: ['verdict'],
  },
  federation_withdraw: {
    opcode: 0x4205,
    permission: 'admin',
    payload: onProposal,
    results: ['verdict'],
  },
  federation_rotate_key: {
    opcode: 0x4206,
    permission: 'admin',
    payload: nothing,
    results: ['verdict'],
  },
} as const satisfies Record<string, Operation>;

export type OperationName = keyof typeof OPERATIONS;
export type PayloadOf<Name extends OperationName> = z.output<(typeof OPERATIONS)[Name]['payload']>;
export type ResultOf<Name extends OperationName> = Result<
  (typeof OPERATIONS)[Name]['results'][number]
>;

export function isOperation(name: string): name is OperationName {
  return Object.hasOwn(OPERATIONS, name);
}
