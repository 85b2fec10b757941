import { z } from 'zod';
import { nothing, type Operation } from '../operation.js';

export const ADMIN_OPERATIONS = {
  admin_accept_connections: {
    opcode: 0x0501,
    permission: 'admin',
    payload: z.object({ accept: z.boolean() }),
    results: ['void'],
    about:
      "With `false`, every new socket is refused, the operator's too, until `true` or a restart.",
  },
  admin_is_accepting_connections: {
    opcode: 0x0502,
    permission: 'none',
    payload: nothing,
    results: ['boolean'],
    about: 'Whether new sockets are taken.',
  },
  admin_active_sessions: {
    opcode: 0x0503,
    permission: 'admin',
    payload: nothing,
    results: ['session_infos'],
    about: 'In the order in which they began.',
  },
  admin_shutdown: {
    opcode: 0x0504,
    permission: 'admin',
    payload: nothing,
    results: ['void'],
    about: 'Stops the node, as SIGTERM does.',
  },
  admin_server_info: {
    opcode: 0x0508,
    permission: 'admin',
    payload: nothing,
    results: ['server_info'],
    about: 'As `server_stats`.',
  },
} as const satisfies Record<string, Operation>;
