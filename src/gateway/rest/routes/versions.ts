import { z } from 'zod';
import { decodeData, differencesOf } from '../../../content/records/data.js';
import type { JsonRecord, Version } from '../../../content/records/record.js';
import { present } from '../../../runtime/invariant.js';
import type { Call } from '../call.js';
import { badRequest, found, notFound, RestError } from '../errors.js';
import { Lens } from '../lens.js';
import { route } from '../route.js';
import {
  conditional,
  count,
  data,
  givenCount,
  givenName,
  iso,
  string,
  timestamp,
  yes,
} from '../shapes.js';
import { Writing } from '../writing.js';

export const labelling = z.object({
  label: givenName,
  version: z
    .union([
      z.int(),
      z
        .string()
        .regex(/^\d{1,15}$/)
        .transform(Number),
    ])
    .nullish(),
});
export const labelled = z.object({ id: string, label: string, version: count });
export const unlabelled = z.object({ id: string, label: string, removed: yes });

const difference = z.object({
  op: z.enum(['add', 'remove', 'replace']),
  path: string,
  value: z.unknown().optional(),
  oldValue: z.unknown().optional(),
});

export const versionRoutes = [
  route({
    method: 'GET',
    path: '/{collection}/{id}/versions',
    tag: 'Versions',
    summary: 'Every version, in the order in which this node got them',
    response: z.object({
      id: string,
      collection: string,
      versions: z.array(
        z.object({
          version: count,
          createdAt: timestamp,
          createdBy: string,
          impersonatedBy: z.null(),
          labels: z.array(string),
        }),
      ),
    }),
    async handle(call, { collection, id }) {
      const lens = Lens.forReading(call, `collection:${collection}`).refuseLabelFilter();
      const record = recordOf(call, collection, id);
      const { labels } = record;
      const versions = await call.publishing.records.inTurns([...record.versions], (version) => ({
        ...{ version: version.number, ...lens.bylineOf(version), impersonatedBy: null },
        labels: labels.filter((label) => record.targetOf(label) === version),
      }));
      return { id, collection, versions };
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}/versions/{n}',
    tag: 'Versions',
    summary: 'One version',
    response: z.object({
      id: string,
      collection: string,
      version: count,
      data,
      createdAt: timestamp,
    }),
    async handle(call, { collection, id, n }) {
      const lens = Lens.forReading(call, `collection:${collection}`).refuseLabelFilter();
      const number = numberIn(n);
      const version = versionOf(recordOf(call, collection, id), number);
      const shown = present((await lens.dataOf([version]))[0]);
      return { id, collection, version: number, data: shown, createdAt: iso(version.time) };
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}/diff',
    tag: 'Versions',
    summary: 'The top-level fields that differ, going from `v1` to `v2`',
    query: z.object({ v1: givenCount, v2: givenCount }),
    response: z.object({
      id: string,
      collection: string,
      v1: count,
      v2: count,
      diff: z.array(difference),
    }),
    handle(call, { collection, id, v1, v2 }) {
      Lens.forReading(call, `collection:${collection}`).refuseLabelFilter().refuseProjection();
      const record = recordOf(call, collection, id);
      if (v1 === v2) throw notFound();
      const [from, to] = [versionOf(record, v1), versionOf(record, v2)];
      return {
        id,
        collection,
        v1,
        v2,
        diff: differencesOf(decodeData(from.data), decodeData(to.data)),
      };
    },
  }),
  route({
    method: 'POST',
    path: '/{collection}/{id}/rollback/{n}',
    tag: 'Versions',
    summary: 'Makes a new version of an earlier one, which is not validated',
    query: conditional,
    response: z.object({ id: string, version: count, rolledBackTo: count }),
    givesTag: true,
    async handle(call, { collection, id, n, ifVersion }) {
      const writing = new Writing(call, collection, { ifVersion, force: true });
      const rolledBackTo = numberIn(n);
      const { version } = await writing.byId(id)((stored) => {
        const earlier = versionOf(found(stored).record, rolledBackTo);
        return writing.save(stored, { data: decodeData(earlier.data), blob: earlier.blob });
      });
      return { id, version, rolledBackTo };
    },
  }),
  route({
    method: 'POST',
    path: '/{collection}/{id}/labels',
    tag: 'Labels',
    summary: 'Points a label at a version, by default the current one',
    query: conditional,
    body: labelling,
    response: labelled,
    async handle(call, { collection, id, ifVersion }) {
      const writing = new Writing(call, collection, { ifVersion });
      const { label, version } = await call.fields(labelling);
      const stored = writing.find(id);
      const { record } = stored;
      const target = typeof version === 'number' ? record.versionNumbered(version) : record.current;
      if (target === undefined) throw versionNotFound();
      writing.checkVersion(stored);
      call.publishing.editor.label(call.caller(), stored, label, target);
      return { id, label, version: target.number };
    },
  }),
  route({
    method: 'DELETE',
    path: '/{collection}/{id}/labels/{label}',
    tag: 'Labels',
    summary: 'Takes a label off',
    response: unlabelled,
    handle(call, { collection, id, label }) {
      const stored = new Writing(call, collection).find(id);
      if (stored.record.targetOf(label) === null) throw notFound();
      call.publishing.editor.label(call.caller(), stored, label, null);
      return { id, label, removed: true as const };
    },
  }),
];

export function versionNotFound(): RestError {
  return new RestError(404, 'Version not found');
}

function recordOf({ publishing, reader }: Call, collection: string, id: string): JsonRecord {
  return found(publishing.records.find(reader.owner, collection, id)).record;
}

function versionOf(record: JsonRecord, number: number): Version {
  return found(record.versionNumbered(number));
}

function numberIn(segment: string): number {
  if (/^-?\d{1,15}$/.test(segment)) return Number(segment);
  throw badRequest('The version must be a number');
}
