import { z } from 'zod';
import { reaches } from '../../../access/organisation/permits.js';
import { fieldOf, type JsonObject } from '../../../content/records/data.js';
import { noKeyDeclared } from '../../../node/publishing/natural-keys.js';
import { type Reading, readRecord } from '../../../node/publishing/readings.js';
import { listOf } from '../../../node/publishing/record-index.js';
import { bytesOf, keepingBytes, upload } from '../assets.js';
import { readObject } from '../body.js';
import type { Call } from '../call.js';
import { badRequest, found, notFound } from '../errors.js';
import { Lens } from '../lens.js';
import { isMultipart } from '../multipart.js';
import { route } from '../route.js';
import {
  anyObject,
  byLabel,
  conditional,
  count,
  deleted,
  document,
  forceable,
  givenCount,
  isoOrNull,
  item,
  string,
  timestamp,
  written,
} from '../shapes.js';
import { Writing } from '../writing.js';

const PAGE_BY_DEFAULT = 50;
const PAGE_MAX = 200;

export const collectionsRoute = route({
  method: 'GET',
  path: '/collections',
  tag: 'Documents',
  summary: 'The collections that the caller may read, by name',
  response: z.object({
    collections: z.array(z.object({ name: string, count, updatedAt: timestamp.nullable() })),
  }),
  async handle(call) {
    call.checkMember();
    const { publishing, reader } = call;
    const { records } = publishing;
    const all = await records.index.collectionsOf(reader.owner);
    const listed = await records.inTurns(all, ({ name, hasSchema, updatedAt }) => {
      const permit = publishing.permitFor(reader, `collection:${name}`);
      const label = permit.labelFilter ?? undefined;
      const length = records.index.lists.lengthOf(listOf(reader.owner, name, label));
      if (!reaches(permit, 'read') || (length === 0 && !hasSchema)) return [];
      const isDated = length > 0 && label === undefined;
      return [{ name, count: length, updatedAt: isoOrNull(isDated ? updatedAt : null) }];
    });
    return { collections: listed.flat() };
  },
});

export const naturalKeyRoutes = [
  route({
    method: 'GET',
    path: '/{collection}/by-key/{key}',
    tag: 'Natural keys',
    summary: 'The document that has a key',
    isPublic: true,
    query: byLabel,
    response: document,
    givesTag: true,
    async handle(call, { collection, key, label }) {
      const lens = Lens.forReading(call, `collection:${collection}`, label);
      const scope = { owner: call.reader.owner, collection };
      const { keys } = call.publishing;
      const reading = found(
        await keys.withHolder(scope, key.trim(), (holder) => readRecord(found(holder), lens.label)),
      );
      // The key is the current version's, which a reader who is held to a label must not learn.
      if (lens.permit.labelFilter !== null && keys.keyIn(scope, reading) !== key.trim())
        throw notFound();
      return lens.document(reading);
    },
  }),
  route({
    method: 'PUT',
    path: '/{collection}/by-key/{key}',
    tag: 'Natural keys',
    summary: 'Replaces the document that has a key, or creates it (201)',
    query: forceable,
    body: anyObject,
    response: written,
    givesTag: true,
    async handle(call, { collection, key, ...conditions }) {
      const writing = new Writing(call, collection, conditions);
      const given = await readObject(call.request);
      const data = withKey(given, call.publishing.keys.fieldOf(writing.scope), key.trim());
      return writing.saveValid(writing.byKey(key.trim()), data, (stored) =>
        keepingBytes(stored, data),
      );
    },
  }),
  route({
    method: 'DELETE',
    path: '/{collection}/by-key/{key}',
    tag: 'Natural keys',
    summary: 'Deletes the document that has a key',
    query: conditional,
    response: deleted,
    handle(call, { collection, key, ...conditions }) {
      const writing = new Writing(call, collection, conditions);
      return writing.byKey(key.trim())((stored) => writing.delete(stored));
    },
  }),
];

export const documentRoutes = [
  route({
    method: 'GET',
    path: '/{collection}',
    tag: 'Documents',
    summary: `A page of documents, the newest first: ${PAGE_BY_DEFAULT}, or up to ${PAGE_MAX}`,
    isPublic: true,
    query: byLabel.extend({
      limit: givenCount.default(PAGE_BY_DEFAULT),
      offset: givenCount.default(0),
    }),
    response: z.object({ collection: string, total: count, items: z.array(item) }),
    async handle(call, { collection, label, limit, offset }) {
      const lens = Lens.forReading(call, `collection:${collection}`, label);
      const { records } = call.publishing;
      const list = listOf(call.reader.owner, collection, lens.label);
      const total = records.index.lists.lengthOf(list);
      const page = await records.index.lists.page(list, offset, Math.min(limit, PAGE_MAX));
      const readings = await lens.gather(page, ({ subject }) =>
        readRecord(records.peek(subject), lens.label),
      );
      return {
        collection,
        total,
        items: await lens.items(readings.filter((each) => each !== undefined)),
      };
    },
  }),
  route({
    method: 'POST',
    path: '/{collection}',
    tag: 'Documents',
    summary: 'Creates a document, or an asset from the part `file` of a form',
    status: 201,
    body: anyObject,
    takesFile: true,
    response: written,
    givesTag: true,
    async handle(call, { collection }) {
      const writing = new Writing(call, collection);
      if (isMultipart(call.request)) return upload(call, writing, writing.anew, () => undefined);
      const data = await readObject(call.request);
      return writing.saveValid(writing.anew, data, () => ({ data }));
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}',
    tag: 'Documents',
    summary: 'A document: its current version, or that of a label',
    isPublic: true,
    query: byLabel,
    response: document,
    givesTag: true,
    handle(call, { collection, id, label }) {
      const lens = Lens.forReading(call, `collection:${collection}`, label);
      return lens.document(readingOf(call, collection, id, lens.label));
    },
  }),
  route({
    method: 'PUT',
    path: '/{collection}/{id}',
    tag: 'Documents',
    summary: "Replaces a document, or an asset's file. It settles any conflict of versions",
    query: forceable,
    body: anyObject,
    takesFile: true,
    response: written,
    givesTag: true,
    async handle(call, { collection, id, ...conditions }) {
      const writing = new Writing(call, collection, conditions);
      writing.find(id);
      const locate = writing.byId(id);
      if (isMultipart(call.request)) return upload(call, writing, locate, () => writing.find(id));
      const data = await readObject(call.request);
      const saved = await writing.saveValid(locate, data, (stored) => keepingBytes(stored, data));
      return { ...saved, createdAt: undefined };
    },
  }),
  route({
    method: 'DELETE',
    path: '/{collection}/{id}',
    tag: 'Documents',
    summary: 'Deletes a document. The ledger keeps its versions',
    query: conditional,
    response: deleted,
    handle(call, { collection, id, ...conditions }) {
      const writing = new Writing(call, collection, conditions);
      return writing.delete(writing.find(id));
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}/raw',
    tag: 'Assets',
    summary: "An asset's bytes. A label outranks a version",
    isPublic: true,
    query: byLabel.extend({ version: givenCount.optional() }),
    givesBytes: true,
    handle(call, { collection, id, label, version }) {
      const lens = Lens.forReading(call, `collection:${collection}`, label).refuseProjection();
      if (lens.label !== undefined || version === undefined || call.isPublic) {
        const reading = readingOf(call, collection, id, lens.label);
        const isShown =
          lens.label !== undefined || (version ?? reading.version) === reading.version;
        return bytesOf(call, found(isShown ? reading : undefined));
      }
      const { record } = found(call.publishing.records.find(call.reader.owner, collection, id));
      return bytesOf(call, found(record.versionNumbered(version)));
    },
  }),
];

export function readingOf(call: Call, collection: string, id: string, label?: string): Reading {
  const stored = found(call.publishing.records.find(call.reader.owner, collection, id));
  return found(readRecord(stored, label));
}

function withKey(given: JsonObject, field: string | undefined, key: string): JsonObject {
  if (field === undefined) throw noKeyDeclared();
  if (key === '') throw badRequest('key is required');
  const value = fieldOf(given, field) ?? null;
  if (value === null) return { ...given, [field]: key };
  if (typeof value === 'string' && value.trim() === key) return given;
  throw badRequest(`${field} in the body differs from the key in the path`);
}
