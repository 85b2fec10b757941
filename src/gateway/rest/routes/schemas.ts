import { z } from 'zod';
import { PATHS } from '../../../content/records/bodies.js';
import { fieldOf, type Json, type JsonObject } from '../../../content/records/data.js';
import { type Schema, schemaIn } from '../../../content/records/shapes.js';
import type { Scope } from '../../../node/publishing/natural-keys.js';
import { readRecord } from '../../../node/publishing/readings.js';
import { isUnchanged } from '../../../node/publishing/record-editor.js';
import { listOf as listNamed } from '../../../node/publishing/record-index.js';
import { present } from '../../../runtime/invariant.js';
import { RESULT_UNITS_MAX } from '../../../runtime/limits.js';
import { listOf } from '../../../runtime/lists.js';
import { readObject } from '../body.js';
import { type Call, parseFields } from '../call.js';
import { badRequest, forbidden, found } from '../errors.js';
import { Lens } from '../lens.js';
import { route } from '../route.js';
import { anyObject, conflicts, count, givenCount, iso, string, timestamp, yes } from '../shapes.js';

const CHECKED = { byDefault: 10_000, max: 50_000 };
const LISTED = { byDefault: 100, max: 1000 };
/** So many of the largest documents fit in memory at once. */
const CHECKED_AT_ONCE = 16;

const COLUMNS_MAX = 256;

const json = z.custom<Json>();
const blankAsNull = string.nullish().transform((value) => (value?.trim() ? value.trim() : null));

const wrapper = z.object({
  collectionType: z.enum(['json', 'binary']).nullish(),
  schema: json.optional(),
  displayName: string.nullish(),
  listColumns: listOf(string, COLUMNS_MAX).nullish(),
  naturalKey: blankAsNull,
  indexes: listOf(json, COLUMNS_MAX).nullish(),
});

const described = z.object({
  collection: string,
  collectionType: z.enum(['json', 'binary']),
  schema: json,
  displayName: string.nullable(),
  listColumns: json,
  naturalKey: string.nullable(),
  indexes: json,
});

const bounds = z.object({
  max: givenCount.default(CHECKED.byDefault),
  limit: givenCount.default(LISTED.byDefault),
});

const report = z.object({
  collection: string,
  schemaSource: z.enum(['current', 'proposed']),
  checked: count,
  limitReached: z.boolean(),
  valid: count,
  invalid: count,
  failures: z.array(z.object({ id: string, version: count, errors: z.array(string) })),
  failuresTruncated: z.boolean(),
});

type Findings = Omit<z.output<typeof report>, 'collection' | 'schemaSource'>;

export const schemaRoutes = [
  route({
    method: 'GET',
    path: '/{collection}/_schema',
    tag: 'Schemas',
    summary: "A collection's schema and settings",
    response: described.extend({ updatedAt: timestamp, conflicts }),
    async handle(call, { collection }) {
      const permit = call.permit(`collection:${collection}`, 'read');
      const { record } = found(call.publishing.records.at(placeOf(call, collection)));
      const current = found(record.current);
      const others = await new Lens(call, { ...permit, filterExpr: null }).alternativesOf(
        record.alternatives,
      );
      const history = {
        updatedAt: iso(current.time),
        conflicts: others.length > 0 ? others : undefined,
      };
      return { collection, ...schemaIn(current), ...history };
    },
  }),
  route({
    method: 'PUT',
    path: '/{collection}/_schema',
    tag: 'Schemas',
    summary:
      'Replaces the schema and settings. A body with none of these fields is the schema itself',
    body: wrapper,
    response: described.extend({ keysRegistered: count.optional() }),
    async handle(call, { collection }) {
      const { keys, editor, records } = call.publishing;
      const place = administered(call, collection);
      const data = schemaGiven(await readObject(call.request));
      if (data.collectionType === 'json') await call.evaluation('writes').checkSchema(data.schema);
      const { naturalKey } = data;
      const write = (): void => {
        const record = records.at(place)?.record;
        if (!record || !isUnchanged(record, { data })) editor.put(call.caller(), place, { data });
      };
      if (naturalKey === null) write();
      const keysRegistered =
        naturalKey === null ? undefined : await keys.declare(place, naturalKey, write);
      return keys.whenReady(place, () => ({ collection, ...data, keysRegistered }));
    },
  }),
  route({
    method: 'DELETE',
    path: '/{collection}/_schema',
    tag: 'Schemas',
    summary: 'Removes the schema and settings',
    response: z.object({ collection: string, deleted: yes }),
    handle(call, { collection }) {
      const stored = found(call.publishing.records.at(administered(call, collection)));
      found(stored.record.current);
      call.publishing.editor.delete(call.caller(), stored);
      return { collection, deleted: true as const };
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/_schema/validate',
    tag: 'Schemas',
    summary: 'Tries the stored schema on the documents, and changes nothing',
    query: bounds,
    response: report,
    async handle(call, { collection, ...limits }) {
      call.permit(`collection:${collection}`, 'read');
      const stored = call.publishing.records.schemaOf(call.reader.owner, collection);
      const { schema, collectionType } = schemaIn(found(stored));
      if (collectionType === 'binary') throw badRequest('A binary collection has no schema');
      const findings = await dryRun(call, { collection, schema, ...limits });
      return { collection, schemaSource: 'current' as const, ...findings };
    },
  }),
  route({
    method: 'POST',
    path: '/{collection}/_schema/validate',
    tag: 'Schemas',
    summary: 'Tries a proposed schema, bare or under `schema`, and changes nothing',
    query: bounds,
    body: anyObject,
    response: report,
    async handle(call, { collection, ...limits }) {
      call.permit(`collection:${collection}`, 'read');
      const body = await readObject(call.request);
      const schema = fieldOf(body, 'schema') ?? body;
      await call.evaluation('trials').checkSchema(schema);
      const findings = await dryRun(call, { collection, schema, ...limits });
      return { collection, schemaSource: 'proposed' as const, ...findings };
    },
  }),
];

function placeOf({ reader }: Call, collection: string): Scope & { type: 'schema' } {
  return { type: 'schema', owner: reader.owner, collection };
}

function administered(call: Call, collection: string): ReturnType<typeof placeOf> {
  call.permit(`collection:${collection}`, 'admin');
  if (collection === PATHS) throw forbidden('paths have no schema');
  return placeOf(call, collection);
}

function schemaGiven(body: JsonObject): Schema {
  const isWrapped = Object.keys(wrapper.shape).some((field) => Object.hasOwn(body, field));
  const given = parseFields(wrapper, isWrapped ? body : { schema: body });
  const collectionType = given.collectionType ?? 'json';
  return {
    collectionType,
    schema: collectionType === 'binary' ? null : (given.schema ?? {}),
    displayName: given.displayName ?? null,
    listColumns: given.listColumns ?? null,
    naturalKey: given.naturalKey,
    indexes: given.indexes ?? [],
  };
}

interface Trial extends z.output<typeof bounds> {
  readonly collection: string;
  readonly schema: Json;
}

/** It tries what the caller may see, or a schema could ask what a filter hides. */
async function dryRun(call: Call, { collection, schema, ...limits }: Trial): Promise<Findings> {
  const { records } = call.publishing;
  const [max, limit] = [Math.min(limits.max, CHECKED.max), Math.min(limits.limit, LISTED.max)];
  const failures: Findings['failures'] = [];
  let [checked, invalid, room] = [0, 0, RESULT_UNITS_MAX];
  const lensNow = (): Lens => {
    call.caller();
    return Lens.forReading(call, `collection:${collection}`);
  };
  const list = listNamed(call.reader.owner, collection, lensNow().label);
  for await (const page of records.index.lists.pagesOf(list, CHECKED_AT_ONCE)) {
    const lens = lensNow();
    const all = await records.inTurns(page.slice(0, max - checked), ({ subject }) =>
      readRecord(records.peek(subject), lens.label),
    );
    const readings = all.filter((reading) => reading !== undefined);
    const documents = (await lens.dataOf(readings)).map((text) => text.json);
    for (const [index, errors] of (
      await call.evaluation('trials').violationsOf(schema, documents)
    ).entries()) {
      const { id, version } = present(readings[index]);
      if (errors.length === 0) continue;
      invalid++;
      room -= errors.join().length;
      if (failures.length < limit && room >= 0) failures.push({ id, version, errors });
    }
    checked += readings.length;
    if (checked >= max) break;
  }
  const counts = { checked, limitReached: checked >= max, valid: checked - invalid, invalid };
  return { ...counts, failures, failuresTruncated: invalid > failures.length };
}
