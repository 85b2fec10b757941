// The shapes that several operations share.
import { z } from 'zod';
import { toHex } from '../../ledger/bytes.js';
import {
  ASSERTIONS_PER_REQUEST_MAX,
  CLIENT_ID_LENGTH_MAX,
  DELTA_OPS_MAX,
  PASSWORD_BYTES_MAX,
} from '../../runtime/limits.js';
import * as lists from '../../runtime/lists.js';
import { asJson, noted, wireAs } from './wire.js';

/** A whole number from 0 to 2^53 - 1. */
export const natural = z.int().min(0);
export const limit = z.int().min(1).nullish();
/** A place in an edition. Upstream's are signed, and so the binary codec writes these. */
export const position = z.int().meta({ isSigned: true });
export const bytes = z.array(z.int().min(0).max(255).meta({ isByte: true }));

/** Marks a field that we add to one of upstream's shapes. */
export function ours<Field extends z.ZodType>(field: Field): Field {
  return field.meta({ ...field.meta(), isOurs: true });
}

const deltaOp = z.discriminatedUnion('type', [
  z.object({ type: z.literal('retain'), count: natural }),
  z.object({ type: z.literal('delete'), count: natural }),
  z.object({ type: z.literal('insert'), text: z.string() }),
]);

/** A list in a payload. Both codecs refuse an overlong one before they read its items. */
export function listOf<Item extends z.ZodType>(
  item: Item,
  lengthMax: number,
  error: string,
): z.ZodType<z.output<Item>[], z.input<Item>[]> {
  const form = noted(z.array(item), { limit: { lengthMax, error } });
  return wireAs(lists.listOf(item, lengthMax, error), form);
}

export const deltaOps = listOf(
  deltaOp,
  DELTA_OPS_MAX,
  `a delta has at most ${DELTA_OPS_MAX} operations`,
);

/** The node reads each one, because programs match on the messages that it gives. */
export const assertions = listOf(
  asJson(z.unknown()),
  ASSERTIONS_PER_REQUEST_MAX,
  `a request has at most ${ASSERTIONS_PER_REQUEST_MAX} assertions`,
);

/** JSON that is sent as it is, since a tree can be too deep for JSON.stringify. */
export class JsonText {
  constructor(readonly json: string) {}

  toJSON(): never {
    throw new TypeError('only stringifyExact can write it');
  }
}

export const requestKey = z
  .object({ client_id: z.string().min(1).max(CLIENT_ID_LENGTH_MAX), counter: natural })
  .transform(({ client_id, counter }) => ({ clientId: client_id, counter }))
  .nullish();

const passwordBytes = listOf(bytes.element, PASSWORD_BYTES_MAX, 'a password is too long');

const SIGNATURE_BYTES = 64;
const signatureBytes = listOf(bytes.element, SIGNATURE_BYTES, 'a signature has 64 bytes');
const signature = signatureBytes.transform((given) => toHex(Uint8Array.from(given)));

const passwordText = z.string().refine((text) => text.length <= PASSWORD_BYTES_MAX, {
  error: 'a password is too long',
  params: { isLimit: true },
});
const password = z.union([
  passwordText,
  passwordBytes.transform((given) => new TextDecoder().decode(Uint8Array.from(given))),
]);

type Credential =
  | { readonly type: 'boo' | 'named' }
  | { readonly type: 'password'; readonly password: string }
  | { readonly type: 'response'; readonly signature: string };

const byPassword = (given: string): Credential => ({ type: 'password', password: given });
const byResponse = (given: string): Credential => ({ type: 'response', signature: given });

/** Both of upstream's spellings are read. */
export const credential = z.union(
  [
    z.enum(['Boo', 'boo']).transform((): Credential => ({ type: 'boo' })),
    z.object({ Password: password }).transform((given) => byPassword(given.Password)),
    z.object({ password }).transform((given) => byPassword(given.password)),
    z
      .object({ ChallengeResponse: signature })
      .transform((given) => byResponse(given.ChallengeResponse)),
    z
      .object({ challenge_response: signature })
      .transform((given) => byResponse(given.challenge_response)),
    z
      .union([z.object({ Named: z.object({}) }), z.object({ named: z.object({}) })])
      .transform((): Credential => ({ type: 'named' })),
  ],
  { error: 'expected {"Password":"..."}, {"ChallengeResponse":[...]} or "Boo"' },
);
wireAs(
  credential,
  z.union([
    z.literal('Boo'),
    z.object({ Password: passwordBytes }),
    z.object({ ChallengeResponse: signatureBytes }),
  ]),
);

export const keyInHex = z.string().regex(/^[0-9a-f]{64}$/, 'expected 64 lowercase hex digits');
export const saltInHex = z
  .string()
  .regex(/^(?:[0-9a-f]{2}){16,64}$/, 'expected 16 to 64 bytes in lowercase hex');

/** A password; or a public key, with the salt from which a client derived it. */
export const newSecret = {
  password: wireAs(password.clone(), z.string()).nullish(),
  public_key: keyInHex.nullish(),
  salt: saltInHex.nullish(),
};

export const sessionInfo = z.object({
  session_id: natural,
  is_logged_in: z.boolean(),
  authority_clubs: z.array(natural),
  initial_login: natural.nullable(),
  grabbed_work_count: natural,
});

export const serverInfo = z.object({
  version: z.string(),
  session_count: natural,
  work_count: natural,
  club_count: natural,
  edition_count: natural,
  is_accepting_connections: z.boolean(),
});
