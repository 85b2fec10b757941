// What a row of the table of operations says.
import { z } from 'zod';
import { regionIn } from './element-shapes.js';
import type { Tag } from './results.js';
import { natural } from './shapes.js';
import { wireAs } from './wire.js';

/** What each permission asks of a session, for the reference page. */
export const PERMISSIONS = {
  none: 'Nothing',
  session: 'A session that has not ended',
  read: 'An account, unless `--public` lets all read; and the right to read all that the payload names',
  login: 'As read, in a session that has logged in',
  write:
    'As read, in a session that has not ended; and an account, unless `--public` lets all write',
  create: 'As write, in a session that has logged in',
  edit: 'As write, and the right to edit the work or document',
  admin: "As read, in a session that holds this node's club 1001 or 1002",
} as const;

export type Permission = keyof typeof PERMISSIONS;

/** The fields that name the work or document which an `edit` operation changes. */
export const TARGET_FIELDS: readonly string[] = ['work_id', 'document_id'];
/** Every field of a payload that can name a work or a document. */
export const SUBJECT_FIELDS: readonly string[] = [
  ...TARGET_FIELDS,
  ...['source_work_id', 'work_a', 'work_b', 'origin', 'destination', 'be_id', 'content_be_id'],
];

export interface Operation {
  readonly opcode: number;
  readonly permission: Permission;
  readonly payload: z.ZodType;
  readonly results: readonly Tag[];
  /** For the reference page, in Markdown: what the shapes do not say. */
  readonly about: string;
}

/** A payload is ignored on an operation that takes none. */
export const nothing = wireAs(
  z.unknown().transform(() => undefined),
  z.undefined(),
);
export const onWork = z.object({ work_id: natural });
export const onRegion = onWork.extend({ region: regionIn.nullish() });
