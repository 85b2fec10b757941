import { z } from 'zod';
import { onWork, type Operation } from '../operation.js';
import { deltaOps, limit, natural, requestKey } from '../shapes.js';
import { editionIn } from '../work-shapes.js';

const optionalVersion = z.string().nullish();

export const WORK_OPERATIONS = {
  work_create: {
    opcode: 0x0301,
    permission: 'create',
    payload: z.object({
      edition: editionIn,
      request_key: requestKey,
      read_club: natural.nullish(),
      edit_club: natural.nullish(),
    }),
    results: ['id'],
    about:
      'The new work is revision 0, and is not grabbed. By default all may read it, and its owner may edit it.',
  },
  work_get_edition: {
    opcode: 0x0302,
    permission: 'read',
    payload: onWork,
    results: ['edition'],
    about: 'The current edition.',
  },
  work_revise: {
    opcode: 0x0303,
    permission: 'edit',
    payload: onWork.extend({ edition: editionIn }),
    results: ['humber'],
    about: 'Gives the new revision. Needs the grab. Stored as a word-level diff.',
  },
  work_grab: {
    opcode: 0x0304,
    permission: 'edit',
    payload: onWork,
    results: ['void'],
    about: 'Takes the grab. A second one is `already_grabbed`, even from the holder.',
  },
  work_release: {
    opcode: 0x0305,
    permission: 'edit',
    payload: onWork,
    results: ['void'],
    about: 'Gives up the grab.',
  },
  work_is_grabbed: {
    opcode: 0x0306,
    permission: 'read',
    payload: onWork,
    results: ['boolean'],
    about: 'Whether a session holds the grab, here or on a linked node.',
  },
  work_grabber: {
    opcode: 0x0307,
    permission: 'read',
    payload: onWork,
    results: ['humber'],
    about: 'The session that holds the grab: 0 for none, or 2^32 and up for one on another node.',
  },
  work_revision_count: {
    opcode: 0x030e,
    permission: 'read',
    payload: onWork,
    results: ['humber'],
    about: 'The latest revision.',
  },
  work_fetch_revision: {
    opcode: 0x030f,
    permission: 'read',
    payload: onWork.extend({ number: natural }),
    results: ['edition', 'void'],
    about: '`void` past the latest revision.',
  },
  work_list: {
    opcode: 0x0314,
    permission: 'read',
    payload: z
      .object({ limit, after: natural.nullish(), archived: z.boolean().nullish() })
      .nullish(),
    results: ['work_list'],
    about: 'Ascending by id. With `archived: true`, the archived works in place of the others.',
  },
  work_list_by_owner: {
    opcode: 0x0315,
    permission: 'read',
    payload: z.object({ owner: natural, limit, after: natural.nullish() }),
    results: ['work_list'],
    about: 'The same, for one owner.',
  },
  work_save_and_release: {
    opcode: 0x0333,
    permission: 'edit',
    payload: onWork.extend({ edition: editionIn }),
    results: ['void'],
    about: '`work_revise`, and then `work_release`.',
  },
  work_revise_delta: {
    opcode: 0x0316,
    permission: 'edit',
    payload: onWork.extend({ base_revision: natural, ops: deltaOps }),
    results: ['humber', 'edition'],
    about:
      'Gives the new revision. Needs the grab. If the base is stale, nothing changes and the ' +
      'result is the current edition.',
  },
  work_version: {
    opcode: 0x4001,
    permission: 'read',
    payload: onWork,
    results: ['string'],
    about: 'The current version.',
  },
  work_fetch_version: {
    opcode: 0x4002,
    permission: 'read',
    payload: onWork.extend({ version: z.string() }),
    results: ['edition'],
    about: 'The edition at a version.',
  },
  work_merge_delta: {
    opcode: 0x4003,
    permission: 'edit',
    payload: onWork.extend({ base_version: z.string(), ops: deltaOps, request_key: requestKey }),
    results: ['humber'],
    about: 'Merges an edit of any version, and gives the new revision. Needs no grab.',
  },
  work_history: {
    opcode: 0x4004,
    permission: 'read',
    payload: onWork.extend({ limit, before: natural.nullish() }),
    results: ['history'],
    about:
      'Newest first. `version` is the change with all that it had seen, `parents` are versions, ' +
      "and `time` is in seconds by the writing node's clock. `contested` marks an edit that was " +
      'concurrent with the loss of its right.',
  },
  work_conflicts: {
    opcode: 0x4005,
    permission: 'read',
    payload: onWork.extend({ limit, start: natural.nullish() }),
    results: ['conflicts'],
    about: 'The open [conflicts](conflicts.md), in order.',
  },
  work_resolve: {
    opcode: 0x4006,
    permission: 'edit',
    payload: onWork.extend({
      conflict_id: natural,
      text: z.string(),
      base_version: optionalVersion,
      request_key: requestKey,
      alternative: natural.nullish(),
    }),
    results: ['humber'],
    about:
      'Gives the new revision. Needs no grab. `alternative`, counted from 0, picks among wordings that differ only in their elements.',
  },
  work_attribution: {
    opcode: 0x4007,
    permission: 'read',
    payload: onWork.extend({ limit, start: natural.nullish() }),
    results: ['attribution'],
    about:
      'In order, one entry for each stretch that a revision wrote. A quoted one has a `source`.',
  },
  work_restore: {
    opcode: 0x4008,
    permission: 'edit',
    payload: onWork.extend({ number: natural }),
    results: ['humber'],
    about: "Gives a new revision with that one's text and its authors. Needs the grab.",
  },
  work_archive: {
    opcode: 0x4009,
    permission: 'edit',
    payload: onWork,
    results: ['void'],
    about:
      'Leaves the work out of the list, by a revision with the same text unless it is already ' +
      'archived. It can still be read and edited, and no edit brings it back.',
  },
  work_unarchive: {
    opcode: 0x400a,
    permission: 'edit',
    payload: onWork,
    results: ['void'],
    about: 'The reverse. Of a concurrent archive and unarchive, the unarchive holds.',
  },
} as const satisfies Record<string, Operation>;
