// The records whose data the node itself reads: a collection's schema, and a path.
import { z } from 'zod';
import type { Hash } from '../../ledger/hash.js';
import { hash } from '../json-body.js';
import { decodeData, type Json } from './data.js';
import type { Version } from './record.js';

const json = z.custom<Json>((value) => value !== undefined);

/** Another node wrote it, so a field that makes no sense reads as an omitted one. */
const schema = z.object({
  collectionType: z.enum(['json', 'binary']).catch('json'),
  schema: json.catch({}),
  displayName: z.string().nullable().catch(null),
  listColumns: json.catch(null),
  naturalKey: z.string().nullable().catch(null),
  indexes: json.catch([]),
});

const mount = z.object({
  documentId: z.string().max(64).nullable().catch(null),
  work: hash.optional().catch(undefined),
});

export type Schema = z.output<typeof schema>;

/** What a path points at. A work is named by its subject, since its id may differ between nodes. */
export interface Mount {
  readonly documentId: string | null;
  readonly work?: Hash | undefined;
}

const schemas = new WeakMap<Version, Schema>();

export function schemaIn(version: Version): Schema {
  const known = schemas.get(version) ?? schema.parse(decodeData(version.data));
  schemas.set(version, known);
  return known;
}

/** `undefined` if the path was taken out of its tree. */
export function mountIn({ data, isRemoval }: Version): Mount | undefined {
  return isRemoval === true ? undefined : mount.parse(decodeData(data));
}
