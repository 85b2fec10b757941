import { z } from 'zod';
import type { Operation } from '../operation.js';
import { assertions, limit, natural, requestKey } from '../shapes.js';

const onDocument = z.object({ document_id: natural });
const optionalVersion = z.string().nullish();

export const DOCUMENT_OPERATIONS = {
  document_create: {
    opcode: 0x4101,
    permission: 'create',
    payload: z.object({ assertions: assertions.nullish(), request_key: requestKey }).nullish(),
    results: ['id'],
    about: 'A new document, at revision 0.',
  },
  document_add: {
    opcode: 0x4102,
    permission: 'edit',
    payload: onDocument.extend({
      assertions,
      base_version: optionalVersion,
      request_key: requestKey,
    }),
    results: ['string'],
    about:
      'The assertions are one change, and apply in order. A bad one is an `invalid_argument` ' +
      'that names its variant or field, and none applies. Gives the version that they make of ' +
      'the base, which is by default the current one. A key needs a base.',
  },
  document_materialize: {
    opcode: 0x4103,
    permission: 'read',
    payload: onDocument.extend({ root_id: natural, version: optionalVersion }),
    results: ['materialized'],
    about: '`{doc_id, root}`: the tree under the node `root_id`.',
  },
  document_materialize_span: {
    opcode: 0x4104,
    permission: 'read',
    payload: onDocument.extend({ span_id: natural, version: optionalVersion }),
    results: ['materialized'],
    about: 'The span, or `null`.',
  },
  document_version: {
    opcode: 0x4105,
    permission: 'read',
    payload: onDocument,
    results: ['string'],
    about: 'The current version.',
  },
  document_history: {
    opcode: 0x4106,
    permission: 'read',
    payload: onDocument.extend({ limit, before: natural.nullish() }),
    results: ['history'],
    about: 'As `work_history`.',
  },
  document_list: {
    opcode: 0x4107,
    permission: 'read',
    payload: z.object({ limit, after: natural.nullish() }).nullish(),
    results: ['document_list'],
    about: 'Ascending by id.',
  },
} as const satisfies Record<string, Operation>;
