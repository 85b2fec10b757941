import { z } from 'zod';
import { nothing, type Operation } from '../operation.js';
import { credential, keyInHex, natural, saltInHex } from '../shapes.js';
import { wireAs } from '../wire.js';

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
  session_login: {
    opcode: 0x0003,
    permission: 'session',
    payload: z.object({ club_id: natural }),
    results: ['void'],
    about: 'Names the club for the next two operations. It grants nothing.',
  },
  session_login_by_name: {
    opcode: 0x0004,
    permission: 'session',
    payload: z.object({ club_name: z.string() }),
    results: ['void'],
    about: 'The same. If accounts share the name, the password says which is meant.',
  },
  session_challenge: {
    opcode: 0x4409,
    permission: 'session',
    payload: z.object({
      club_id: natural.nullish(),
      purpose: z.enum(['sign-in', 'sign-out', 'change-key']).nullish(),
      node_id: keyInHex.nullish(),
      public_key: keyInHex.nullish(),
      salt: saltInHex.nullish(),
    }),
    results: ['auth_challenge'],
    about: "A text for the account's key to [sign](security.md#signing-in), once, in this session.",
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
    // Only JSON may leave out the club.
    payload: z.object({ club_id: wireAs(natural.nullish(), natural), credential }),
    results: ['ids'],
    about:
      'Signs in to an account. The operator gives 1001 and `{"Password":"<admin.token>"}`. `"Boo"` opens only 1000.',
  },
  session_sign_out: {
    opcode: 0x440a,
    permission: 'session',
    payload: z.object({ node_id: keyInHex.nullish(), credential: credential.nullish() }).nullish(),
    results: ['void'],
    about:
      "Withdraws the account's grant from this node, which ends all its sign-ins here; or, with a " +
      'credential, from another.',
  },
  session_ticket: {
    opcode: 0x440b,
    permission: 'login',
    payload: nothing,
    results: ['string'],
    about:
      'A secret by which [HTTP requests](blobs.md#access) act as this session, while it lasts.',
  },
  server_stats: {
    opcode: 0x0601,
    permission: 'login',
    payload: nothing,
    results: ['server_info'],
    about: "The node's version and counts.",
  },
} as const satisfies Record<string, Operation>;
