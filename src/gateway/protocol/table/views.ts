// What an editor shows of a work, each in one request.
import { z } from 'zod';
import { onWork, type Operation } from '../operation.js';
import { deltaOps, natural, requestKey } from '../shapes.js';

export const VIEW_OPERATIONS = {
  work_snapshot: {
    opcode: 0x400d,
    permission: 'read',
    payload: onWork.extend({ version: z.string().nullish(), number: natural.nullish() }),
    results: ['snapshot'],
    about:
      'The text at a version, at a revision, or now, with the version that names it. Each of ' +
      '`elements` stands in it as U+FFFC. `revision_count` and `is_archived` are as of now.',
  },
  work_status: {
    opcode: 0x400e,
    permission: 'read',
    payload: onWork,
    results: ['work_status'],
    about:
      "Its clubs, whether this session may edit it, and who holds its grab, by that node's word.",
  },
  work_preview_merge: {
    opcode: 0x400f,
    permission: 'edit',
    payload: onWork.extend({ base_version: z.string(), ops: deltaOps, request_key: requestKey }),
    results: ['merge_preview'],
    about:
      'What `work_merge_delta` would make of the work now. Give both the same key, which decides ' +
      'the order of rival edits. It writes nothing, and replays the history.',
  },
} as const satisfies Record<string, Operation>;
