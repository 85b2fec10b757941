// What a row of the table of operations says.
import { z } from 'zod';
import { regionIn } from './element-shapes.js';
import type { Tag } from './results.js';
import { natural } from './shapes.js';
import { wireAs } from './wire.js';

/**
 * `none` and `read` need nothing; `session` and `edit` need a session that has not been ended; and
 * `login` needs one that has logged in, and `admin` the operator's. Every work is readable and editable by the public.
 */
export type Permission = 'none' | 'session' | 'login' | 'admin' | 'read' | 'edit';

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
