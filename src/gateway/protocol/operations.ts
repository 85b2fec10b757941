// The one table of operations. Decoding, permissions and the handlers' types all come from it.
import type { z } from 'zod';
import type { Result } from './results.js';
import { ADMIN_OPERATIONS } from './table/admin.js';
import { BLOB_OPERATIONS } from './table/blobs.js';
import { CLUB_OPERATIONS } from './table/clubs.js';
import { DOCUMENT_OPERATIONS } from './table/documents.js';
import { EDITION_OPERATIONS } from './table/editions.js';
import { ENDORSEMENT_OPERATIONS } from './table/endorsements.js';
import { FEDERATION_OPERATIONS } from './table/federation.js';
import { LINK_OPERATIONS } from './table/links.js';
import { RECORDER_OPERATIONS } from './table/recorders.js';
import { RIGHT_OPERATIONS } from './table/rights.js';
import { SESSION_OPERATIONS } from './table/sessions.js';
import { SHARING_OPERATIONS } from './table/sharing.js';
import { VIEW_OPERATIONS } from './table/views.js';
import { WORK_OPERATIONS } from './table/works.js';

// Opcodes below 0x4000 are upstream's, and the rest are ours.
export const OPERATIONS = {
  ...SESSION_OPERATIONS,
  ...CLUB_OPERATIONS,
  ...WORK_OPERATIONS,
  ...VIEW_OPERATIONS,
  ...RIGHT_OPERATIONS,
  ...EDITION_OPERATIONS,
  ...LINK_OPERATIONS,
  ...SHARING_OPERATIONS,
  ...ENDORSEMENT_OPERATIONS,
  ...BLOB_OPERATIONS,
  ...RECORDER_OPERATIONS,
  ...ADMIN_OPERATIONS,
  ...DOCUMENT_OPERATIONS,
  ...FEDERATION_OPERATIONS,
};

export type OperationName = keyof typeof OPERATIONS;
export type PayloadOf<Name extends OperationName> = z.output<(typeof OPERATIONS)[Name]['payload']>;
export type ResultOf<Name extends OperationName> = Result<
  (typeof OPERATIONS)[Name]['results'][number]
>;

export function isOperation(name: string): name is OperationName {
  return Object.hasOwn(OPERATIONS, name);
}
