import { z } from 'zod';
import { nothing, type Operation } from '../operation.js';
import { credential, natural } from '../shapes.js';

export const SESSION_OPERATIONS = {
  session_connect: {
    opcode: 0x0001,
    permission: 'none',
    payload: nothing,
    results: ['id'],
    about: 'Gives the session, which is a new one after `session_disconnect`.',
  },
  session_disconnect: {
    opcode: 0x0002,
    permission: 'none',
    payload: nothing,
    results: ['void'],
    about: 'Ends the session and releases its grabs. The socket stays open.',
  },
  session_login_public: {
    opcode: 0x0006,
    permission: 'session',
    payload: nothing,
    results: ['id'],
    about: 'Logs in to the public club, 1000.',
  },
  session_authenticate: {
    opcode: 0x0005,
    permission: 'session',
    payload: z.object({ club_id: natural, credential }),
    results: ['ids'],
    about: 'The operator gives 1001 and `{"Password":"<admin.token>"}`. `"Boo"` opens only 1000.',
  },
  server_stats: {
    opcode: 0x0601,
    permission: 'login',
    payload: nothing,
    results: ['server_info'],
    about: "The node's version and counts.",
  },
} as const satisfies Record<string, Operation>;
