// What the changes of a record can say. A body is a code, a header in JSON, and a version's data.
import { z } from 'zod';
import { ByteReader, ByteWriter, DecodeError } from '../../ledger/bytes.js';
import type { Change } from '../../ledger/change.js';
import {
  JSON_BODY_BYTES_MAX,
  NAME_LENGTH_MAX,
  TREE_PATH_LENGTH_MAX,
} from '../../runtime/limits.js';
import { commonCreation, CREATES } from '../creations.js';
import { hash, instant, natural, text } from '../json-body.js';

const ACTS = CREATES.record + 1;
const NO_DATA = new Uint8Array(0);

/** The collection in which a tree's paths are read as documents, and the one that stands for works. */
export const PATHS = '_paths';
export const WORKS = '_works';
export const TICK_MAX = 0xfff;

export const name = text.min(1).max(NAME_LENGTH_MAX);
/** As it appears in a URL. */
export const treePath = z
  .string()
  .max(TREE_PATH_LENGTH_MAX)
  .regex(/^\/[!-~]*$/);
const collection = name.refine((given) => given !== PATHS && given !== WORKS);

/** `owner` is the account whose organisation holds the record. */
const place = z.discriminatedUnion('type', [
  z.object({ type: z.literal('document'), owner: hash, collection }),
  z.object({ type: z.literal('schema'), owner: hash, collection }),
  z.object({ type: z.literal('path'), owner: hash, tree: name, path: treePath }),
  /** It has no versions. Its labels pin versions of the work. */
  z.object({ type: z.literal('work'), owner: hash, work: hash }),
]);

const write = z.object({
  type: z.literal('write'),
  time: instant,
  /** Orders what one node wrote in one millisecond. */
  tick: natural.max(TICK_MAX),
  blob: hash.optional(),
  /** It takes a path out of its tree, and so yields to a concurrent write. */
  isRemoval: z.literal(true).optional(),
});

const changeName = z.object({ writer: natural, counter: natural, twin: natural });

const act = z.discriminatedUnion('type', [
  write,
  z.object({ type: z.literal('delete'), time: instant }),
  /** It points at the write with that name, or at a work's version, or is taken off. */
  z.object({
    type: z.literal('label'),
    time: instant,
    label: name,
    target: z.union([changeName, text, z.null()]),
  }),
]);

const creation = z.object({ place, act: write.optional() });

export type Place = z.output<typeof place>;
export type RecordAct = z.output<typeof act>;
export type Write = z.output<typeof write>;
/** The records of which there can be only one, wherever it is made. */
export type FixedPlace = Exclude<Place, { type: 'document' }>;

export interface Body<Header> {
  readonly header: Header;
  readonly data: Uint8Array;
}

export const recordBodies = {
  create: (at: Place, first: Write, data: Uint8Array): Uint8Array =>
    encode(CREATES.record, { place: at, act: first }, data),
  act: (fields: RecordAct, data: Uint8Array = NO_DATA): Uint8Array => encode(ACTS, fields, data),
  readCreation: (body: Uint8Array): Body<z.output<typeof creation>> | undefined =>
    decode(body, CREATES.record, creation),
  readAct: (body: Uint8Array): Body<RecordAct> | undefined => decode(body, ACTS, act),
};

export function placeCreation(at: FixedPlace): Change {
  const names =
    at.type === 'path'
      ? { tree: at.tree, path: at.path }
      : at.type === 'work'
        ? { work: at.work }
        : { collection: at.collection };
  const header = { place: { type: at.type, owner: at.owner, ...names } };
  return commonCreation(encode(CREATES.record, header, NO_DATA));
}

export function placeCreatedBy(body: Uint8Array): Place | undefined {
  return recordBodies.readCreation(body)?.header.place;
}

function encode(code: number, header: object, data: Uint8Array): Uint8Array {
  return new ByteWriter().byte(code).text(JSON.stringify(header)).raw(data).finish();
}

function decode<Header>(
  body: Uint8Array,
  code: number,
  shape: z.ZodType<Header>,
): Body<Header> | undefined {
  if (body[0] !== code) return undefined;
  try {
    const input = new ByteReader(body.subarray(1));
    const header = shape.safeParse(JSON.parse(input.text(JSON_BODY_BYTES_MAX))).data;
    return header === undefined ? undefined : { header, data: input.rest() };
  } catch (error) {
    if (error instanceof DecodeError || error instanceof SyntaxError) return undefined;
    throw error;
  }
}
