// The shapes that several operations share.
import { z } from 'zod';
import {
  ASSERTIONS_PER_REQUEST_MAX,
  CLIENT_ID_LENGTH_MAX,
  DELTA_OPS_MAX,
} from '../../runtime/limits.js';
import * as lists from '../../runtime/lists.js';
import { asJson, noted, wireAs } from './wire.js';

const PASSWORD_BYTES_MAX = 1024;

export const PUBLIC_CLUB = 1000;
export const BUILT_IN_CLUBS = { public: PUBLIC_CLUB, admin: 1001, access: 1002, empty: 1003 };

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

/** Bytes that are not UTF-8 match no password. */
const password = z.union([
  z.string(),
  passwordBytes.transform((given) => new TextDecoder().decode(Uint8Array.from(given))),
]);

/** A password, or `null` for upstream's credential that proves nothing. Both spellings are read. */
export const credential = z.union(
  [
    z.enum(['Boo', 'boo']).transform(() => null),
    z.object({ Password: password }).transform(({ Password }) => Password),
    z.object({ password }).transform((given) => given.password),
  ],
  { error: 'expected {"Password":"..."} or "Boo"' },
);
wireAs(credential, z.union([z.literal('Boo'), z.object({ Password: passwordBytes })]));

export const serverInfo = z.object({
  version: z.string(),
  session_count: natural,
  work_count: natural,
  club_count: natural,
  edition_count: natural,
  is_accepting_connections: z.boolean(),
});
