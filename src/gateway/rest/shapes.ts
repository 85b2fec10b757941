// The shapes that several routes share.
import { z } from 'zod';
import { text } from '../../content/json-body.js';
import { NAME_LENGTH_MAX } from '../../runtime/limits.js';
import { JsonText } from '../protocol/shapes.js';

export const string = z.string();
export const count = z.int();
export const timestamp = z.string().meta({ format: 'date-time' });
export const yes = z.literal(true);
export const anyObject = z.looseObject({});
export const data = z
  .instanceof(JsonText)
  .meta({ description: 'The document, or what a filter makes of it' });

export const givenName = text.trim().min(1).max(NAME_LENGTH_MAX);
export const givenCount = z.coerce.number().int().min(0);
export const flag = z.stringbool().default(false).meta({ type: 'boolean' });
export const byLabel = z.object({ label: z.string().optional() });
export const conditional = z.object({
  ifVersion: z.string().optional().meta({ description: 'As If-Match: a version, 0 or *' }),
});
export const forceable = conditional.extend({ force: flag });

const conflict = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('version'),
    version: count,
    data,
    createdAt: timestamp,
    createdBy: string,
  }),
  z.object({ type: z.literal('deletion'), createdAt: timestamp, createdBy: string }),
  z.object({ type: z.literal('label'), label: string, version: count }),
  z.object({ type: z.literal('naturalKey'), naturalKey: string, id: string }),
]);

export const conflicts = z
  .array(conflict)
  .optional()
  .meta({ description: 'What else was written at the same time. Absent if nothing was' });

export type Conflict = z.output<typeof conflict>;

export const item = z.object({
  id: string,
  version: count,
  data,
  createdAt: timestamp,
  updatedAt: timestamp,
  labels: z.array(string),
  conflicts,
});

export const document = item.extend({ collection: string, labels: z.array(string).optional() });

export const written = z.object({
  id: string,
  version: count,
  collection: string,
  data,
  naturalKey: string.nullable().optional(),
  createdAt: timestamp.optional(),
  updatedAt: timestamp,
  unchanged: yes.optional(),
});

export const deleted = z.object({ id: string, deleted: yes });
export const revoked = z.object({ id: string, revoked: yes });

export const failure = z.object({
  error: string,
  details: z.union([string, z.array(string)]).optional(),
  code: string.optional(),
  message: string.optional(),
  currentVersion: count.optional(),
});

export function iso(time: number): string {
  return new Date(time).toISOString();
}

export function isoOrNull(time: number | null | undefined): string | null {
  return typeof time === 'number' ? iso(time) : null;
}
