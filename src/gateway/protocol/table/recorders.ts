import { z } from 'zod';
import { RECORDER_TERMS_MAX } from '../../../runtime/limits.js';
import { elementIn } from '../element-in.js';
import { regionIn } from '../element-shapes.js';
import { endorsement } from '../hypertext-shapes.js';
import { nothing, type Operation } from '../operation.js';
import { limit, listOf, natural, position } from '../shapes.js';

const onRecorder = z.object({ recorder_id: natural });
const tooMany = `a filter has at most ${RECORDER_TERMS_MAX} entries`;
const ids = listOf(natural, RECORDER_TERMS_MAX, tooMany).nullish();

export const RECORDER_OPERATIONS = {
  admin_recorder_create: {
    opcode: 0x1101,
    permission: 'admin',
    payload: z.object({
      kind: z.string(),
      direct_only: z.boolean().nullish(),
      region: regionIn.nullish(),
      work_id: natural.nullish(),
      authority_clubs: ids,
      endorsement_filter: ids,
      endorsements: listOf(endorsement, RECORDER_TERMS_MAX, tooMany).nullish(),
    }),
    results: ['recorder_create_result'],
    about:
      'Any `kind` but `works` means `transcluders`. With `work_id` it ' +
      '[records by itself](hypertext.md#recorders).',
  },
  admin_recorder_record: {
    opcode: 0x1102,
    permission: 'admin',
    payload: onRecorder.extend({
      element: elementIn,
      is_direct: z.boolean().nullish(),
      position: position.nullish(),
      source_work_id: natural.nullish(),
      source_edition_id: natural.nullish(),
    }),
    results: ['recorder_record_result'],
    about:
      'False for a repeat, for what a filter turns away, and for an unknown or extinct recorder.',
  },
  admin_recorder_list: {
    opcode: 0x1103,
    permission: 'admin',
    payload: nothing,
    results: ['recorder_list_result'],
    about: 'Ascending by id.',
  },
  admin_recorder_get: {
    opcode: 0x1104,
    permission: 'admin',
    payload: onRecorder,
    results: ['recorder_get_result'],
    about: '`null` for an unknown one.',
  },
  admin_server_health: {
    opcode: 0x1105,
    permission: 'admin',
    payload: nothing,
    results: ['server_health_result'],
    about: '`operation_count` counts requests since start-up.',
  },
  admin_recorder_results: {
    opcode: 0x4301,
    permission: 'admin',
    payload: onRecorder.extend({ limit, after: natural.nullish() }),
    results: ['recorder_results'],
    about: 'In the order of recording. `after` is a `number`.',
  },
  admin_recorder_add_reference: {
    opcode: 0x4302,
    permission: 'admin',
    payload: onRecorder,
    results: ['humber'],
    about: 'Gives the new count, which starts at 1.',
  },
  admin_recorder_remove_reference: {
    opcode: 0x4303,
    permission: 'admin',
    payload: onRecorder,
    results: ['humber'],
    about: 'Gives the new count. At 0 the recorder is extinct.',
  },
  admin_recorder_extinguish: {
    opcode: 0x4304,
    permission: 'admin',
    payload: onRecorder,
    results: ['void'],
    about: 'It records no more, and keeps its results.',
  },
  admin_recorder_purge: {
    opcode: 0x4305,
    permission: 'admin',
    payload: nothing,
    results: ['humber'],
    about: 'Deletes the extinct recorders with their results, and says how many.',
  },
} as const satisfies Record<string, Operation>;
