import { z } from 'zod';
import * as federation from '../federation-shapes.js';
import { nothing, type Operation } from '../operation.js';
import { limit, natural } from '../shapes.js';

const onProposal = z.object({ proposal_id: z.string() });
const force = z.boolean().nullish();

export const FEDERATION_OPERATIONS = {
  federation_info: {
    opcode: 0x1401,
    permission: 'read',
    payload: nothing,
    results: ['federation_info_result'],
    about: "This node, its keys and its peers. A `kex` key is the node's key on Curve25519.",
  },
  federation_peers: {
    opcode: 0x1402,
    permission: 'read',
    payload: nothing,
    results: ['federation_peers_result'],
    about: 'The other members, each as `host:port`.',
  },
  membership_sync: {
    opcode: 0x1905,
    permission: 'login',
    payload: nothing,
    results: ['membership_sync_result'],
    about: 'The same as `membership_list`.',
  },
  membership_leave: {
    opcode: 0x1907,
    permission: 'admin',
    payload: z.object({ force }).nullish(),
    results: ['membership_leave_result'],
    about:
      'Takes this node out of its federation. `not_accepting_connections` while that is ' +
      'undecided.',
  },
  membership_list: {
    opcode: 0x1908,
    permission: 'login',
    payload: nothing,
    results: ['membership_list_result'],
    about: "An endorsement's `signature` is that of the request which carried the approval.",
  },
  membership_verify: {
    opcode: 0x1909,
    permission: 'login',
    payload: z.object({ server_id: z.string() }),
    results: ['membership_verify_result'],
    about: 'Whether a node is a member, and who approved it.',
  },
  governance_propose: {
    opcode: 0x1b01,
    permission: 'admin',
    payload: z.object({ transactions: federation.transactions, force }),
    results: ['governance_propose_result'],
    about:
      "At any voter. All take effect, or none. `admit` and `expel` are this operator's " +
      "approval, and `royalty_record` is a bookkeeping entry on one voter's word. " +
      '`key_register` is only in the log, for a key rotation.',
  },
  governance_log: {
    opcode: 0x1b05,
    permission: 'login',
    payload: z.object({ limit, after: natural.nullish() }).nullish(),
    results: ['governance_log_result'],
    about:
      '`transactions` are those that took effect, with a leave as an `expel`. `entries` tell in ' +
      'words all that a slot did.',
  },
  governance_status: {
    opcode: 0x1b06,
    permission: 'login',
    payload: nothing,
    results: ['governance_status_result'],
    about: 'Where consensus stands.',
  },
  federation_status: {
    opcode: 0x4201,
    permission: 'login',
    payload: nothing,
    results: ['federation_status'],
    about: 'All that the [command](federation.md) shows.',
  },
  federation_invite: {
    opcode: 0x4202,
    permission: 'admin',
    payload: z.object({ lifetime: limit }).nullish(),
    results: ['invite'],
    about: '`lifetime` is in seconds.',
  },
  federation_propose: {
    opcode: 0x4203,
    permission: 'admin',
    payload: z.object({ motion: federation.motion, reason: z.string().nullish(), force }),
    results: ['verdict'],
    about:
      'A verdict is `done`, `open` while it awaits other operators or nodes, or `waiting` while ' +
      'it is undecided and queued.',
  },
  federation_approve: {
    opcode: 0x4204,
    permission: 'admin',
    payload: onProposal.extend({ force }),
    results: ['verdict'],
    about: "Adds this operator's approval.",
  },
  federation_withdraw: {
    opcode: 0x4205,
    permission: 'admin',
    payload: onProposal,
    results: ['verdict'],
    about: "Takes back this operator's approval.",
  },
  federation_rotate_key: {
    opcode: 0x4206,
    permission: 'admin',
    payload: nothing,
    results: ['verdict'],
    about: 'The node then closes its sockets, and goes on under the new key.',
  },
} as const satisfies Record<string, Operation>;
